type Settings = Record<string, string | number>;

/** Written to a new cluster's postgresql.conf, where the operator may change them. */
export const initialSettings: Settings = {
  shared_buffers: '256MB',
  max_wal_size: '4GB',
  jit: 'off',
  // The default lives in /dev/shm, which has 64 MB in a container.
  dynamic_shared_memory_type: 'mmap',
  timezone: 'UTC',
  log_timezone: 'UTC',
  log_checkpoints: 'off',
};

/** Given on the command line at each start, which outranks every file. */
export function enforcedSettings(serverName: string, port: number): Settings {
  return {
    cluster_name: serverName,
    listen_addresses: '127.0.0.1',
    port,
    unix_socket_directories: '',
    fsync: 'on',
    log_destination: 'stderr',
    logging_collector: 'off',
    // No sender's text may reach the log. An ERROR's own message can quote a value, so only LOG, FATAL and PANIC pass.
    log_min_messages: 'log',
    log_error_verbosity: 'terse',
    log_min_error_statement: 'panic',
    log_parameter_max_length: 0,
  };
}

export function settingArguments(settings: Settings): string[] {
  return Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
}
