import type { StreamState } from '../data/use-stream.js';
import { count } from '../format/numbers.js';
import { Icon } from '../parts/icon.js';
import { LiveMark } from '../parts/live-mark.js';
import { Select } from '../parts/select.js';
import type { Playback } from './use-playback.js';

const SPEEDS = ['1', '4', '16'].map((speed) => [speed, `${speed}×`] as const);

interface PlaybackControlsProps {
  playback: Playback;
  total: number;
  stream: StreamState;
}

export function PlaybackControls({ playback, total, stream }: PlaybackControlsProps) {
  const { shown, isPlaying, isAtEnd, speed, setSpeed, seek, toggle } = playback;
  const resting = isAtEnd ? 'Play back' : 'Play';
  return (
    <div class="controls padded playback">
      <button type="button" disabled={total < 2} onClick={toggle}>
        <Icon name={isPlaying ? 'pause' : 'play'} />
        {isPlaying ? 'Pause' : resting}
      </button>
      <Select label="Speed" value={String(speed)} options={SPEEDS} choose={(chosen) => setSpeed(Number(chosen))} />
      <input
        type="range"
        aria-label="Events shown"
        min={1}
        max={total}
        value={shown}
        onInput={({ currentTarget }) => seek(currentTarget.valueAsNumber)}
      />
      <span class="muted number">
        {count(shown)} of {count(total)}
      </span>
      {isAtEnd ? (
        <LiveMark state={stream} />
      ) : (
        <button type="button" onClick={() => seek(total)}>
          Follow live
        </button>
      )}
    </div>
  );
}
