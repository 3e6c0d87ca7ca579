// The flows of groovy.test.ts, and the upstream that they call.
import { sendJson, startUpstream } from '../../support/upstream.js';

const groovy = (source) => ({ language: 'groovy', source });
const answering = (source) => ({ output: { script: groovy(source) } });

export const startEcho = () =>
  startUpstream(({ body, headers }, response) =>
    sendJson(response, { body: JSON.parse(String(body)), tier: headers['x-tier'] }),
  );

const getters = (http) => ({
  nodes: {
    step: {
      each: { in: 1 },
      nodes: {
        call: {
          http,
          each: { in: ['a', 'b'] },
          headers: { 'X-Tier': 'gold' },
          query: { item: '$step.call.item' },
          body: {
            outer: { $groovy: "context.getStepItem('step')" },
            inner: { $groovy: "context.getRequestCircleItem('step', 'call')" },
          },
        },
      },
      result: { done: true },
    },
  },
  output: {
    headers: { 'X-Mapped': 'yes' },
    body: { mapped: 1 },
    script: groovy(`def c = context
      [input: [c.getInputReqAttr('method'), c.getInputReq().path, c.getInputReqHeader('x-Shop'),
               c.getInputReqHeader()['X-SHOP'], c.getInputReqParam('page'), c.getInputReqParam(),
               c.getInputReqBody('name'), c.getInputReqBody()],
       sent: [c.getStepReq('step', 'call').method, c.getStepReqHeader('step', 'call', 'x-tier'),
              c.getStepReqParam('step', 'call', 'item'), c.getStepReqParam('step', 'call'),
              c.getStepReqBody('step', 'call', 'inner'), c.getStepReqBody('step', 'call')],
       received: [c.getStepResp('step', 'call').httpStatus,
                  c.getStepRespHeader('step', 'call', 'content-type'),
                  c.getStepRespBody('step', 'call', 'tier'),
                  c.getStepRespBody('step', 'call').containsKey('body')],
       rounds: [c.getStepCircle('step').size(), c.getRequestCircle('step', 'call').size(),
                c.getStepResult('step'), c.getStepResult('step', 'done')],
       answer: [c.getInputRespHeader('x-mapped'), c.getInputRespBody('mapped'), c.getInputRespBody()],
       context: [c.getTraceId() == c.traceId, c.isDebug(), c.input.request.method],
       absent: [c.getInputReqHeader('no'), c.getInputReqBody('no'), c.getStepResult('no'),
                c.getStepRespBody('step', 'no'), c.getStepReqHeader('no', 'no', 'no'),
                c.getStepCircle('no'), c.getRequestCircleItem('step', 'no')]]`),
  },
});

const setters = (http) => ({
  nodes: {
    step: {
      nodes: {
        call: {
          http,
          body: { fixed: { kept: 1 } },
          script: groovy(`if (!context.getInputReqParam('mark')) return null
            context.getStepReqBody('step', 'call', 'fixed').put('added', 2)
            context.setStepReqBody('step', 'call', 'extra', 'body')
            context.setStepReqHeader('step', 'call', 'x-tier', 'header')
            context.setStepResult('step', 'fromCall', 1)
            context.put('own', 'kept')
            context.setInputRespBody('early', true)
            context.setInputRespHeader('x-set', 'answer')`),
          response: {
            script: groovy(`context.setStepRespBody('step', 'call', 'note', 'reply')
              context.setStepRespHeader('step', 'call', 'x-note', 'reply header')`),
          },
        },
      },
      result: { mapped: 2 },
      script: groovy("context.setStepResult('step', 'fromScript', 3)"),
    },
  },
  output: {
    body: {
      sent: '$step.call.body.body',
      sentHeader: '$step.call.body.tier',
      note: '$step.call.body.note',
      noteHeader: '$step.call.headers.x-note',
      result: '$step.result',
      own: { $groovy: 'context.own' },
    },
  },
});

const meddling = (http) => ({
  nodes: {
    call: {
      http,
      script: groovy(`context.call.request.body = ['__proto__': [polluted: true]]
        context.call.request.headers = 'text'
        context.elapsedTimes = 5
        context.remove('input')
        null`),
    },
  },
  output: { body: { status: '$call.status', body: '$call.body.body' } },
});

export function flowsFor(upstream) {
  const http = `POST ${upstream}/echo`;
  return {
    plain: answering('[ok: true]'),
    getters: getters(http),
    setters: setters(http),
    meddling: meddling(http),
    copy: answering(`Map body = context.getInputReqBody()
      body + [types: body.numbers.collect { it.class.simpleName }, next: body.numbers[1] + 1]`),
    libraries: answering(`import com.alibaba.fastjson.JSON
      import com.alibaba.fastjson.JSONObject
      class Box { int size }
      String text = JSON.toJSONString(context.getInputReqBody())
      JSONObject read = JSON.parseObject(text)
      [id: read.getLong('id'), text: "$text", tag: read.getJSONArray('tags').getString(0),
       parsed: JSON.parseArray('[{"price":1.50}]'),
       slurped: new groovy.json.JsonSlurper().parseText('{"a":2}').a,
       xml: new groovy.xml.XmlSlurper().parseText('<a>b</a>').text(),
       year: new Date(1000000000).format('yyyy'), bean: new Box(size: 3), date: new Date(5)]`),
    early: answering(`def to = context.getInputReqParam('to')
      [_stopAndResponse: true] + (to ? [_redirectUrl: to] : [state: 'locked'])`),
    variables: answering("def seen = binding.hasVariable('mark'); mark = 1; [seen: seen]"),
    throws: {
      debugUntil: new Date(Date.now() + 3_600_000).toISOString(),
      input: { script: groovy("println 'looking'; System.out.println 'done 1 {}'; []") },
      ...answering(
        "def left = 0; println left\nif (!left) throw new IllegalStateException('no stock')",
      ),
    },
    circular: answering('def list = []; list << list; list'),
    broken: answering('return [a: '),
    endless: answering('while (true) { try { Math.random() } catch (Throwable ignored) {} }'),
    loopers: answering(`[count: Thread.allStackTraces.count { thread, frames ->
      thread != Thread.currentThread() && frames.any { it.fileName == 'FlowScript.groovy' } }]`),
    stuck: answering('new java.util.concurrent.Semaphore(0).acquireUninterruptibly()'),
    hog: answering('def kept = []; while (true) kept << new byte[1 << 22]'),
    exits: answering('System.exit(3)'),
    lingers: answering('addShutdownHook { sleep 600000 }; Thread.start { sleep 600000 }; [:]'),
  };
}
