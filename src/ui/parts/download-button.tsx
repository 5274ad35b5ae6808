import { useState } from 'preact/hooks';
import type { Query } from '../data/query.js';
import { asFailure, request } from '../data/request.js';
import { Icon } from './icon.js';

const SAVE_WITHIN_MS = 60_000;

interface DownloadProps {
  label: string;
  title: string;
  path: string;
  query?: Query;
  fileName: string;
  /** Set while `query` is still that of the view before. */
  isStale?: boolean;
}

/** A plain link could not carry the token, so the file is fetched and then saved. */
export function DownloadButton({ label, title, path, query = {}, fileName, isStale }: DownloadProps) {
  const [state, setState] = useState<{ busy?: boolean; problem?: string }>({});

  async function download() {
    setState({ busy: true });
    try {
      const href = URL.createObjectURL(await (await request(path, query)).blob());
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
