import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

const COPY = Buffer.from('COPY spans');
const COMMITTED = Buffer.from('C\0\0\0\x0bCOMMIT\0');

/** Stands between a daemon and its database, and fails on demand. Give the daemon its `url`. */
export async function linkTo(database) {
  const target = new URL(database.url);
  const sockets = new Set();
  let state = 'up';
  let commitsToLose = 0;
  let onLostCommit;
  /** Nothing passes these any more, not even the news that one end has closed. */
  const dead = new Set();
  let onSent;

  function join(from, to, passes) {
    sockets.add(from);
    from.on('data', (bytes) => !dead.has(from) && passes(bytes) && to.write(bytes));
    from.on('error', () => {}).on('close', () => sockets.delete(from) && to.destroy());
    if (state === 'stalled') from.pause();
  }

  const server = createServer({ noDelay: true }, (daemon) => {
    if (state === 'away') return daemon.destroy();
    if (state === 'dead') return dead.add(daemon.on('error', () => {}));
    const postgres = connect({ host: target.hostname, port: Number(target.port || 5432), noDelay: true });
    let storesSpans = false;
    join(daemon, postgres, (bytes) => {
      storesSpans ||= bytes.includes(COPY);
      if (bytes.includes('ROLLBACK')) storesSpans = false;
      onSent?.(bytes);
      return true;
    });
    join(postgres, daemon, (bytes) => {
      if (!storesSpans || !bytes.includes(COMMITTED)) return true;
      storesSpans = false;
      if (commitsToLose === 0) return true;
      commitsToLose--;
      onLostCommit(daemon);
      return false;
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  function set(next, method) {
    state = next;
    for (const socket of sockets) socket[method]();
  }

  function silence(next) {
    state = next;
    const silenced = Array.from(sockets);
    sockets.clear();
    for (const socket of silenced) dead.add(socket.pause());
    return () => {
      for (const socket of silenced) dead.delete(socket.destroy());
    };
  }

  onTestFinished(() => {
    server.close();
    for (const socket of dead) socket.destroy();
    set('away', 'destroy');
  });
  return {
    // It reads what passes, and Citus turns TLS on.
    url: Object.assign(new URL(database.url), { host: `127.0.0.1:${server.address().port}`, search: 'sslmode=disable' })
      .href,
    /** Connections stay open, and nothing passes. */
    stall: () => set('stalled', 'pause'),
    cut: () => set('away', 'destroy'),
    mend: () => set('up', 'resume'),
    /** As when a host dies: no connection, old or new, hears anything. Gives the function that closes the old ones. */
    die: () => silence('dead'),
    /** The same, but new connections work. */
    failOver: () => silence('up'),
    /** Calls `then` as the daemon sends this text, which is the last that Postgres gets if the link goes silent. */
    after: (text, then) =>
      new Promise((resolve) => {
        onSent = (bytes) => {
          if (!bytes.includes(text)) return;
          onSent = undefined;
          resolve(then());
        };
      }),
    /** The next spans are committed, and the daemon never hears of it. `then` is by default the loss of the connection. */
    loseCommit: (then = (socket) => socket.destroy()) =>
      new Promise((resolve) => {
        commitsToLose = 1;
        onLostCommit = (socket) => resolve(then(socket));
      }),
  };
}
