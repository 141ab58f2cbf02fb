import type { ForwardOutcome } from '../../journal/outbound-calls.ts';
import { NotRecordedError } from '../recording/not-recorded.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { CapturedResponse } from '../recording/response.ts';
import type { ForwardedExchange } from './forwarded-exchange.ts';
import type { BodyObserver } from './relay.ts';

/** Call this before forwarding. Its result takes the response's head, and returns the observer that records. */
export function recordingObserver(
  exchange: ForwardedExchange,
  { recorder, maxBody }: { recorder: Recorder; maxBody: number },
): (head: Omit<CapturedResponse, 'body'>, onBody: (body: Buffer | undefined) => void) => BodyObserver {
  const { request, scope } = exchange;
  const { usage, settings } = scope;
  const { address } = request.raw;
  // With `forwardTo`, an unproxied request's Host is most likely just this server's name in a network.
  const origin = address?.isProxied || settings.forwardTo === null ? address?.origin : undefined;

  return (head, onBody) => {
    const outcome = exchange.state.outboundCalls.forwarded as ForwardOutcome;
    const update = (result: Partial<ForwardOutcome>): void => {
      Object.assign(outcome, result);
      exchange.state.outboundCallsChanged();
    };
    const skip = (reason: string): void => {
      update({ notRecorded: reason });
      exchange.warn(`a request was not recorded: ${reason}`);
    };
    const record = async (body: Buffer | undefined): Promise<void> => {
      onBody(body);
      // After a reset, the scope belongs to another test.
      if (scope.usage !== usage) return;
      try {
        const { id, redacted, warnings } = await recorder.record(
          { scope, settings, request, origin },
          { ...head, body },
        );
        update({ recordedAs: id, ...(redacted.length > 0 && { redacted }), ...(warnings.length > 0 && { warnings }) });
        if (redacted.length > 0) exchange.info(`redacted in the recording ${id}: ${redacted.join(', ')}`);
        for (const warning of warnings) exchange.warn(warning);
      } catch (error) {
        if (!(error instanceof NotRecordedError)) throw error;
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
