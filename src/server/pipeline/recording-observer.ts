import type { ForwardOutcome } from '../../journal/outbound-calls.ts';
import type { BodyObserver } from '../../outbound/forward/relay.ts';
import { NotRecorded } from '../../outbound/recording/not-recorded.ts';
import type { Recorder } from '../../outbound/recording/recorder.ts';
import type { RealAnswer } from '../../outbound/recording/response.ts';
import type { Exchange } from './exchange.ts';

export type RecordingLog = Record<'warn' | 'info', (message: string) => void>;

/** To be called before the request is sent on. Given the answer's head, it makes the witness that records the exchange. */
export function recordingObserver(
  exchange: Exchange,
  { recorder, maxBody }: { recorder: Recorder; maxBody: number },
  log: RecordingLog,
): (head: Omit<RealAnswer, 'body'>, onBody: (body: Buffer | undefined) => void) => BodyObserver {
  const { request, scope } = exchange;
  const { usage, settings } = scope;
  const { address } = request.raw;
  // With `forwardTo`, an unproxied request's Host is most likely just this server's name in a network.
  const origin = address?.isProxied || settings.forwardTo === null ? address?.origin : undefined;

  return (head, onBody) => {
    const outcome = exchange.outcomes.forwarded as ForwardOutcome;
    const note = (result: Partial<ForwardOutcome>): void => {
      Object.assign(outcome, result);
      exchange.noteOutcomes();
    };
    const skip = (why: string): void => {
      note({ notRecorded: why });
      log.warn(`a request was not recorded: ${why}`);
    };
    const record = async (body: Buffer | undefined): Promise<void> => {
      onBody(body);
      // After a reset, the scope is another test's.
      if (scope.usage !== usage) return;
      try {
        const { id, redacted, warnings } = await recorder.record(
          { scope, settings, request, origin },
          { ...head, body },
        );
        note({ recordedAs: id, ...(redacted.length > 0 && { redacted }), ...(warnings.length > 0 && { warnings }) });
        if (redacted.length > 0) log.info(`redacted in the recording ${id}: ${redacted.join(', ')}`);
        for (const warning of warnings) log.warn(warning);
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
