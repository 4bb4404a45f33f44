// The order that the protocol demands: `initialize`, the work, `shutdown`, `exit`. The library does not enforce it.
import type { Readable, Writable } from 'node:stream';
import {
  createConnection,
  ErrorCodes,
  Message,
  StreamMessageReader,
  StreamMessageWriter,
  type Connection,
  type ResponseMessage,
} from 'vscode-languageserver/node.js';

/** The process ends after this much quiet, in which what has arrived is handled and the replies are written. */
const LINGER_MS = 50;

export class LifeCycle {
  readonly connection: Connection;
  /** The handlers of `initialize` and `shutdown` move it on, so a request that fails does not. */
  phase: 'new' | 'serving' | 'shut down' = 'new';
  private readonly writer: StreamMessageWriter;
  private exited = false;
  private ending?: NodeJS.Timeout;

  constructor(input: Readable, output: Writable) {
    this.writer = new StreamMessageWriter(output);
    const handleMessage = (message: Message, next: (message: Message) => void): void => {
      if (this.exited) return;
      if (this.admits(message)) next(message);
      this.ending?.refresh();
    };
    this.connection = createConnection(new StreamMessageReader(input), this.writer, {
      messageStrategy: { handleMessage },
    });
    input.on('end', () => this.end()).on('close', () => this.end());
  }

  private end(): void {
    this.ending ??= setTimeout(() => process.exit(this.phase === 'shut down' ? 0 : 1), LINGER_MS);
  }

  /** A request out of turn is answered with an error, and a notification is dropped. */
  private admits(message: Message): boolean {
    if (Message.isNotification(message)) {
      this.exited = message.method === 'exit';
      if (this.exited) this.end();
      return !this.exited && this.phase === 'serving';
    }
    if (!Message.isRequest(message)) return true;
    const error = this.objectionTo(message.method, message.params);
    if (error) void this.writer.write({ jsonrpc: '2.0', id: message.id, error } as ResponseMessage);
    return !error;
  }

  private objectionTo(method: string, params: unknown): ResponseMessage['error'] {
    if (this.phase === 'shut down') return { code: ErrorCodes.InvalidRequest, message: 'the server has shut down' };
    if (this.phase === 'serving')
      return method === 'initialize'
        ? { code: ErrorCodes.InvalidRequest, message: 'the server is initialized already' }
        : undefined;
    if (method !== 'initialize') return { code: ErrorCodes.ServerNotInitialized, message: 'send `initialize` first' };
    return (params as { capabilities?: unknown } | undefined)?.capabilities
      ? undefined
      : { code: ErrorCodes.InvalidParams, message: '`initialize` needs `capabilities`' };
  }
}
