import { dirname, join } from 'node:path';
import { otlpGrpc } from '../otlp-grpc.js';
import { folderFor, freePorts, LOOPBACK, postgresPeer, printedBy, startProgram } from './program.js';

// Phoenix has no setting for its gRPC address, and would listen on all of them.
const ON_LOOPBACK = `
from grpc.aio._server import Server
add_port = Server.add_insecure_port
Server.add_insecure_port = lambda self, address: add_port(self, "${LOOPBACK}:" + address.rsplit(":", 1)[1])
from phoenix.server.main import main
main()`;
const VERSION = 'from importlib.metadata import version; print(version("arize-phoenix"))';

export const phoenix = {
  name: 'phoenix',
  baseline: 'standard',
  program: 'bin/phoenix of a virtual environment that has arize-phoenix[pg]',
  spans: (options) => options.peerSpans,
  async start({ postgres, cleanup, options }) {
    const python = join(dirname(options.phoenix), 'python');
    const version = (await printedBy(python, ['-c', VERSION])).trim();
    const database = await postgres.createDatabase();
    const folder = await folderFor('phoenix', postgres);
    const [httpPort, grpcPort] = await freePorts(2);
    const env = {
      PHOENIX_HOST: LOOPBACK,
      PHOENIX_PORT: httpPort,
      PHOENIX_GRPC_PORT: grpcPort,
      PHOENIX_WORKING_DIR: folder,
      PHOENIX_SQL_DATABASE_URL: database.url.replace(/^postgres:/, 'postgresql:'),
      PHOENIX_TELEMETRY_ENABLED: 'false',
      PHOENIX_ALLOW_EXTERNAL_RESOURCES: 'false',
      PHOENIX_DISABLE_AGENT_ASSISTANT: 'true',
    };
    const readyUrl = `http://${LOOPBACK}:${httpPort}/readyz`;
    const args = ['-c', ON_LOOPBACK, 'serve'];
    const program = await startProgram({ path: python, args, env, folder, readyUrl }, cleanup);
    const send = otlpGrpc.connect({ grpcAddress: `${LOOPBACK}:${grpcPort}` }, cleanup);
    return postgresPeer({ version, program, database, transport: otlpGrpc, send });
  },
};
