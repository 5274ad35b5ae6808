/** The header of `/healthz` that tells where the daemon takes gRPC, as JSON. */
export const GRPC_NOTICE_HEADER = 'x-spanledger-grpc';

/** gRPC's health check knows this service on every daemon, and `<this>.<instance>` on one alone. */
export const DAEMON_SERVICE = 'spanledger.daemon';

/** The ports are those that the daemon bound, which a container or a proxy may show as others. */
export interface GrpcNotice {
  port: number;
  tls: boolean;
  http_port: number;
  instance: string;
}
