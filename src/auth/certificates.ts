import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { wrongSettings } from '../config/check.js';
import { readNamedFile } from '../config/named-file.js';
import type { Settings } from '../config/settings.js';
import { messageOf } from '../model/errors.js';

function readPem<Parsed>(setting: string, path: string, kind: string, parse: (pem: string) => Parsed) {
  const pem = readNamedFile(setting, path);
  try {
    return { pem, parsed: parse(pem) };
  } catch {
    throw wrongSettings(`${setting} names ${path}, which does not hold ${kind} as PEM`);
  }
}

function readCertificate(setting: string, path: string) {
  return readPem(setting, path, 'a certificate', (pem) => new X509Certificate(pem));
}

/** As PEM, and fit for a server. With `ca`, clients must show a certificate. Undefined for a listener without TLS. */
export function readCertificates(section: string, files: Settings['http']['tls']) {
  const { cert_file, key_file, client_ca_file } = files;
  if (!cert_file && !key_file && !client_ca_file) return undefined;
  if (!cert_file || !key_file) throw wrongSettings(`${section} needs both cert_file and key_file`);
  const cert = readCertificate(`${section}.cert_file`, cert_file);
  const key = readPem(`${section}.key_file`, key_file, 'a private key without a passphrase', createPrivateKey);
  if (!cert.parsed.checkPrivateKey(key.parsed))
    throw wrongSettings(`${section}.key_file is not the key of the first certificate in ${section}.cert_file`);
  const ca = client_ca_file ? readCertificate(`${section}.client_ca_file`, client_ca_file).pem : undefined;
  const certificates = { cert: cert.pem, key: key.pem, ca };
  try {
    createSecureContext(certificates);
  } catch (error) {
    throw wrongSettings(`The files of ${section} cannot be used (${messageOf(error)})`);
  }
  return certificates;
}
