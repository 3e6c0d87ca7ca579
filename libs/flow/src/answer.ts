import type { FlowAnswer } from '@portico/config';
import { FlowError } from './errors.js';
import { linesFromObject, spellingsOf, type HeaderLines } from './formats/headers.js';
import { writeXml } from './formats/xml.js';
import { compileMapping } from './mapping/mapping.js';
import {
  checkSentHeaders,
  checkXmlRoots,
  compileHeaders,
  overwriteWith,
} from './mapping/message.js';
import type { Message, Scope } from './run/context.js';
import { compileScript } from './scripts/script.js';
import type { Site } from './site.js';
import { textOf } from './values/json.js';
import { asBig } from './values/numbers.js';
import { isNull, isObject, type Value } from './values/value.js';

/** What a flow answers its caller with. */
export interface Answer {
  status: number;
  headers: HeaderLines;
  body: string;
}

export interface AnswerMapping {
  /** Builds the answer in the context, where its scripts can see it grow. */
  build(scope: Scope): Promise<Message>;
  /** @param shownContext is added to an object in JSON as `_context` */
  write(message: Message, shownContext?: Value): Answer;
}

function statusFrom(value: Value): number | undefined {
  const status = typeof value === 'number' ? value : (asBig(value)?.toNumber() ?? 0);
  return Number.isInteger(status) && status >= 200 && status <= 599 ? status : undefined;
}

const NOT_A_STATUS = 'the status must be a whole number from 200 to 599';

export function compileAnswer(answer: FlowAnswer, usualStatus: number, site: Site): AnswerMapping {
  const { flow } = site.build;
  const dropNulls = (flow.output.nulls ?? flow.settings.nulls) === 'drop';
  const type = answer.format === 'xml' ? 'application/xml; charset=UTF-8' : flow.settings.jsonType;
  const status = compileMapping(answer.status, site.at('status'));
  const headers = compileHeaders(answer.headers, site.at('headers'));
  const body = compileMapping(answer.body === undefined ? {} : answer.body, site.at('body'));
  const script = answer.script && compileScript(answer.script, site.at('script'));
  const spellings = spellingsOf(answer.headers);
  checkSentHeaders(answer.headers, site.at('headers'));
  if (answer.format === 'xml') checkXmlRoots(answer.body, site.at('body'));
  if (typeof answer.status === 'number' && !statusFrom(answer.status))
    site.at('status').error(NOT_A_STATUS);

  return {
    async build(scope) {
      const message = scope.context.input.response;
      message.httpStatus = statusFrom((await status(scope)) ?? usualStatus);
      if (!message.httpStatus) throw new FlowError(NOT_A_STATUS);
      // A script in an earlier node may have set parts of the answer already.
      const mappedHeaders = await headers?.(scope);
      message.headers = { ...message.headers, ...mappedHeaders };
      const mappedBody = await body(scope);
      message.body = overwriteWith(message.body, mappedBody);
      if (script) {
        const returned = await script(scope);
        message.body = overwriteWith(message.body, returned);
      }
      return message;
    },
    write({ httpStatus = usualStatus, headers: mapped = {}, body: value }, shownContext) {
      const shown = shownContext && isObject(value) ? { ...value, _context: shownContext } : value;
      const text = isNull(value)
        ? ''
        : answer.format === 'xml'
          ? writeXml(value)
          : textOf(shown, dropNulls);
      const all = text ? { ...mapped, 'CONTENT-TYPE': mapped['CONTENT-TYPE'] ?? type } : mapped;
      return { status: httpStatus, headers: linesFromObject(all, spellings), body: text };
    },
  };
}
