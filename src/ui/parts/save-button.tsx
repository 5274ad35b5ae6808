import { useContext, useState } from 'preact/hooks';
import { asFailure } from '../data/request.js';
import { Icon } from './icon.js';
import { Stale } from './states.js';

const SAVE_WITHIN_MS = 60_000;

interface SaveProps {
  label: string;
  title: string;
  fileName: string;
  file(): Promise<Blob>;
}

/** A plain link could not carry the token, so the file is fetched and then saved. */
export function SaveButton({ label, title, fileName, file }: SaveProps) {
  const isStale = useContext(Stale);
  const [state, setState] = useState<{ busy?: boolean; problem?: string }>({});

  async function download() {
    setState({ busy: true });
    try {
      const href = URL.createObjectURL(await file());
      Object.assign(document.createElement('a'), { href, download: fileName }).click();
      setTimeout(() => URL.revokeObjectURL(href), SAVE_WITHIN_MS);
      setState({});
    } catch (error) {
      setState({ problem: asFailure(error).message });
    }
  }

  return (
    <>
      {state.problem && (
        <span class="bad" role="alert">
          {state.problem}
        </span>
      )}
      <button type="button" title={title} disabled={state.busy || isStale} onClick={download}>
        <Icon name="download" />
        {label}
      </button>
    </>
  );
}
