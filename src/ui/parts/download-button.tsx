import { useContext, useState } from 'preact/hooks';
import type { Query } from '../data/query.js';
import { asFailure, request } from '../data/request.js';
import { Icon } from './icon.js';
import { Stale } from './states.js';

const SAVE_WITHIN_MS = 60_000;

interface SaveProps {
  label: string;
  title: string;
  fileName: string;
  /** Set while the file would still be that of the view before. */
  isStale?: boolean;
}

export function SaveButton({ label, title, fileName, isStale, file }: SaveProps & { file(): Promise<Blob> }) {
  const isInStale = useContext(Stale);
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
      <button type="button" title={title} disabled={state.busy || isStale || isInStale} onClick={download}>
        <Icon name="download" />
        {label}
      </button>
    </>
  );
}

/** A plain link could not carry the token, so the file is fetched and then saved. */
export function DownloadButton({ path, query = {}, ...button }: SaveProps & { path: string; query?: Query }) {
  return <SaveButton {...button} file={async () => (await request(path, query)).blob()} />;
}
