import type { RunLink } from '@portico/flow';
import { Exchange } from '../exchange/exchange.js';
import { failure, FailureError } from '../exchange/failure.js';

const FLOW_ENDED = failure('client-left', 'The flow has ended');

/** What the calls of one run of a flow know of the request that started it. */
export class ExchangeLink implements RunLink {
  /** The parent of every call. Interrupting the caller's own exchange would end its filters too. */
  readonly parent: Exchange;
  private callsUnderWay = 0;
  private waitingSince = 0;
  private lastTurn: Promise<unknown> | undefined;

  constructor(readonly exchange: Exchange) {
    this.parent = new Exchange(exchange.request, exchange.headers);
    this.parent.table = exchange.table;
    this.parent.forwards = exchange.forwards;
    this.parent.clientAddress = exchange.clientAddress;
  }

  abort(): void {
    this.parent.interrupt(FLOW_ENDED);
  }

  /** For decompressing: many small replies at once could fill the memory before they are counted. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const begin = () => {
      if (this.parent.interruption) throw new FailureError(this.parent.interruption);
      return work();
    };
    const turn = (this.lastTurn ?? Promise.resolve()).then(begin, begin);
    this.lastTurn = turn;
    return turn;
  }

  /** Time in which any call is under way counts as the upstreams'. */
  beginCall(): void {
    if (this.callsUnderWay++ === 0) this.waitingSince = performance.now();
  }

  endCall(): void {
    if (--this.callsUnderWay === 0)
      this.exchange.upstreamMs += performance.now() - this.waitingSince;
  }
}
