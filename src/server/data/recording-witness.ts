import type { ForwardOutcome } from '../../forward/outcome.ts';
import type { Witness } from '../../forward/relay.ts';
import { NotRecorded } from '../../recording/not-recorded.ts';
import type { Recorder } from '../../recording/recorder.ts';
import type { RealAnswer } from '../../recording/response.ts';
import type { Exchange } from './exchange.ts';

/** To be called before the request is sent on. Given the answer's head, it makes the witness that records the exchange. */
export function recordingWitness(
  exchange: Exchange,
  { recorder, maxBody }: { recorder: Recorder; maxBody: number },
  warn: (message: string) => void,
): (head: Omit<RealAnswer, 'body'>) => Witness {
  const { request, scope } = exchange;
  const { usage, settings } = scope;
  const { address } = request.sent;
  // With `forwardTo`, an unproxied request's Host is most likely just this server's name in a network.
  const origin = address?.isProxied || settings.forwardTo === null ? address?.origin : undefined;

  return (head) => {
    const outcome = exchange.outcomes.forwarded as ForwardOutcome;
    const note = (result: Partial<ForwardOutcome>): void => {
      Object.assign(outcome, result);
      exchange.noteOutcomes();
    };
    const skip = (why: string): void => {
      note({ notRecorded: why });
      warn(`a request was not recorded: ${why}`);
    };
    const record = async (body: Buffer | undefined): Promise<void> => {
      if (body) exchange.noteBody(body);
      // After a reset, the scope is another test's.
      if (scope.usage !== usage) return;
      try {
        note({ recordedAs: await recorder.record(scope, request, origin, { ...head, body }) });
      } catch (error) {
        if (!(error instanceof NotRecorded)) throw error;
        skip(error.message);
      }
    };
    return {
      maxBytes: maxBody,
      onWhole: record,
      onAbandoned: () => skip('its client left before the answer had ended'),
    };
  };
}
