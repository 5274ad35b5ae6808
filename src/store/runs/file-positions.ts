import type { Client } from '../database.js';

/** How far a followed file has been stored. */
export interface FilePosition {
  /** Its device and inode, which stay with it when it is renamed. */
  fileId: string;
  path: string;
  /** The path at which a glob last matched it. A rotated file has left that. */
  foundAs: string;
  offset: number;
  /** The line in which `offset` lies, from 1. */
  line: number;
  /** Of some of the bytes before `offset`. It tells whether they are still the ones that were read. */
  digest: string;
}

export async function readFilePositions(client: Client, org: string, machine: string): Promise<FilePosition[]> {
  const { rows } = await client.query<FilePosition>(
    `SELECT file_id AS "fileId", path, found_as AS "foundAs", byte_offset AS "offset", line, digest FROM file_positions WHERE org = $1 AND machine = $2`,
    [org, machine],
  );
  return rows;
}

export async function saveFilePosition(
  client: Client,
  org: string,
  machine: string,
  position: FilePosition,
): Promise<void> {
  const { fileId, path, foundAs, offset, line, digest } = position;
  await client.query(
    `INSERT INTO file_positions VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT (org, machine, file_id) DO UPDATE SET
       path = excluded.path, found_as = excluded.found_as,
       byte_offset = excluded.byte_offset, line = excluded.line, digest = excluded.digest`,
    [org, machine, fileId, path, foundAs, offset, line, digest],
  );
}

export async function deleteFilePosition(client: Client, org: string, machine: string, fileId: string): Promise<void> {
  await client.query('DELETE FROM file_positions WHERE (org, machine, file_id) = ($1, $2, $3)', [org, machine, fileId]);
}
