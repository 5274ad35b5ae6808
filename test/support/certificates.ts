import { generateKeyPairSync, randomBytes, sign, X509Certificate } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { temporaryFolder } from './cli.js';

// Node can read certificates but not issue them, and the tests need Node alone. This is the least of RFC 5280.
function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const size = body.length;
  const length = size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Buffer.from([tag, ...length]), body]);
}
const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(0x06, Buffer.from(hex, 'hex'));
const commonName = (name) => sequence(der(0x31, sequence(oid('550403'), der(0x0c, name))));
const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));
const IS_AUTHORITY = sequence(oid('551d13'), der(0x04, sequence(der(0x01, [0xff]))));
const FOR_LOOPBACK = sequence(oid('551d11'), der(0x04, sequence(der(0x82, 'localhost'), der(0x87, [127, 0, 0, 1]))));

/** A certificate for loopback from `issuer`, or without one an authority. As PEM. */
export function issue(name, issuer?) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
  const signed = sequence(
    der(0xa0, der(0x02, [2])),
    der(0x02, [1], randomBytes(8)),
    ECDSA_WITH_SHA256,
    commonName(issuer?.name ?? name),
    sequence(der(0x17, '200101000000Z'), der(0x18, '99991231235959Z')),
    commonName(name),
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(issuer ? FOR_LOOPBACK : IS_AUTHORITY)),
  );
  const signature = der(0x03, [0], sign('sha256', signed, issuer?.key ?? key));
  return { name, key, cert: new X509Certificate(sequence(signed, ECDSA_WITH_SHA256, signature)).toString() };
}

/** A listener's `tls` settings, with the files that they name. */
export async function tlsFiles({ cert, key }, clientAuthority?) {
  const folder = await temporaryFolder();
  const contents = { cert_file: cert, key_file: key, client_ca_file: clientAuthority?.cert };
  const files = {};
  for (const [setting, pem] of Object.entries(contents).filter(([, pem]) => pem)) {
    files[setting] = join(folder, setting);
    await writeFile(files[setting], pem);
  }
  return files;
}
