import { otlpHttp } from '../otlp-http.js';
import { folderFor, freePorts, LOOPBACK, postgresPeer, startProgram } from './program.js';

const DEFAULT_EXPERIMENT = '0';

/** MLflow takes OTLP over HTTP only. */
export const mlflow = {
  name: 'mlflow',
  baseline: 'standard',
  program: 'bin/mlflow of a virtual environment that has mlflow and psycopg2-binary',
  spans: (options) => options.peerSpans,
  async start({ postgres, cleanup, options }) {
    const database = await postgres.createDatabase();
    const folder = await folderFor('mlflow', postgres);
    const [port] = await freePorts(1);
    const url = `http://${LOOPBACK}:${port}`;
    const store = database.url.replace(/^postgres(ql)?:/, 'postgresql+psycopg2:');
    const args = ['server', '--backend-store-uri', store, '--host', LOOPBACK, '--port', port];
    const env = {
      MLFLOW_DISABLE_TELEMETRY: 'true',
      // Prices come from its bundled catalogue and not from the internet.
      MLFLOW_MODEL_CATALOG_URI: '',
      // Its job runners take no part in ingest, and would only compete with it.
      MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false',
    };
    const program = await startProgram({ path: options.mlflow, args, env, folder, readyUrl: `${url}/health` }, cleanup);
    const version = await (await fetch(`${url}/version`)).text();
    const send = otlpHttp.connect({ url, headers: { 'x-mlflow-experiment-id': DEFAULT_EXPERIMENT } }, cleanup);
    return postgresPeer({ version, program, database, transport: otlpHttp, send });
  },
};
