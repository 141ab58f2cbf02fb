import type { ForwardOutcome } from '../../journal/outbound-calls.ts';
import { NotRecorded } from '../recording/not-recorded.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { RealAnswer } from '../recording/response.ts';
import type { ForwardedExchange } from './forwarded-exchange.ts';
import type { BodyObserver } from './relay.ts';

/** To be called before the request is sent on. Given the answer's head, it makes the witness that records the exchange. */
export function recordingObserver(
  exchange: ForwardedExchange,
  { recorder, maxBody }: { recorder: Recorder; maxBody: number },
): (head: Omit<RealAnswer, 'body'>, onBody: (body: Buffer | undefined) => void) => BodyObserver {
  const { request, scope } = exchange;
  const { usage, settings } = scope;
  const { address } = request.raw;
  // With `forwardTo`, an unproxied request's Host is most likely just this server's name in a network.
  const origin = address?.isProxied || settings.forwardTo === null ? address?.origin : undefined;

  return (head, onBody) => {
    const outcome = exchange.state.outboundCalls.forwarded as ForwardOutcome;
    const note = (result: Partial<ForwardOutcome>): void => {
      Object.assign(outcome, result);
      exchange.state.outboundCallsChanged();
    };
    const skip = (why: string): void => {
      note({ notRecorded: why });
      exchange.warn(`a request was not recorded: ${why}`);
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
        if (redacted.length > 0) exchange.info(`redacted in the recording ${id}: ${redacted.join(', ')}`);
        for (const warning of warnings) exchange.warn(warning);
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
