import { once } from 'node:events';
import { connect } from 'node:http2';
import { createRequire } from 'node:module';
import { protoPath } from 'grpc-health-check';
import protobuf from 'protobufjs';
import descriptor from 'protobufjs/ext/descriptor/index.js';
import { expect, onTestFinished, test } from 'vitest';
import { grpcCall } from '../support/client.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';

const daemon = useDaemon();
const TRACE_SERVICE = 'opentelemetry.proto.collector.trace.v1.TraceService';

async function ask({ grpcAddress }, protoFile, serviceName, methodName, question) {
  const method = protobuf.loadSync(protoFile).resolveAll().lookupService(serviceName).methods[methodName];
  const bytes = Buffer.from(method.resolvedRequestType.encode(question).finish());
  const answer = await grpcCall(grpcAddress, `/${serviceName}/${methodName}`, bytes);
  return method.resolvedResponseType.toObject(method.resolvedResponseType.decode(answer), { enums: String });
}

const health = (target, service) => ask(target, protoPath, 'grpc.health.v1.Health', 'Check', { service });

test.each(['', TRACE_SERVICE])('the health of %j is SERVING', async (service) => {
  expect(await health(daemon, service)).toEqual({ status: 'SERVING' });
});

test('the health of an unknown service is NOT_FOUND', async () => {
  await expect(health(daemon, 'no.such.Service')).rejects.toMatchObject({ code: 5 });
});

test('health turns to NOT_SERVING when the database is gone', async () => {
  const orphan = await daemonForTest();
  await orphan.database.drop();
  await expect.poll(() => health(orphan, '')).toEqual({ status: 'NOT_SERVING' });
});

test('an unknown method is UNIMPLEMENTED', async () => {
  const call = grpcCall(daemon.grpcAddress, `/${TRACE_SERVICE}/Import`, Buffer.alloc(0));
  await expect(call).rejects.toMatchObject({ code: 12 });
});

test.each(['v1', 'v1alpha'])(
  'reflection %s lists the services, and describes all that Export needs',
  async (version) => {
    const file = createRequire(import.meta.url).resolve(
      `@grpc/reflection/build/proto/grpc/reflection/${version}/reflection.proto`,
    );
    const reflect = (question) =>
      ask(daemon, file, `grpc.reflection.${version}.ServerReflection`, 'ServerReflectionInfo', question);

    const { listServicesResponse } = await reflect({ listServices: '*' });
    expect(listServicesResponse.service).toEqual(
      expect.arrayContaining([{ name: TRACE_SERVICE }, { name: 'grpc.health.v1.Health' }]),
    );

    const { fileDescriptorResponse } = await reflect({ fileContainingSymbol: TRACE_SERVICE });
    const files = fileDescriptorResponse.fileDescriptorProto.map((bytes) =>
      descriptor.FileDescriptorProto.decode(bytes),
    );
    const root = protobuf.Root.fromDescriptor({ file: files }).resolveAll();
    expect(root.lookupService(TRACE_SERVICE).methods.Export.resolvedRequestType.name).toBe('ExportTraceServiceRequest');
    expect(root.lookupType('opentelemetry.proto.trace.v1.Span').fieldsById[9].resolvedType.name).toBe('KeyValue');
  },
);

test('a message that claims gzip and does not decompress gets a status that is not retried', async () => {
  const session = connect(`http://${daemon.grpcAddress}`);
  onTestFinished(() => session.destroy());
  const call = session.request({
    ':method': 'POST',
    ':path': `/${TRACE_SERVICE}/Export`,
    'content-type': 'application/grpc',
    'grpc-encoding': 'gzip',
  });
  call.end(Buffer.from([1, 0, 0, 0, 3, 1, 2, 3]));
  const [headers] = await once(call, 'response');
  expect(headers).toMatchObject({ 'grpc-status': '3', 'grpc-message': expect.stringMatching(/decompress/i) });
});
