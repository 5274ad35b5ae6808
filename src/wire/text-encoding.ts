// Bytes are UTF-8 unless a byte-order mark says otherwise. The mark is dropped, and invalid sequences become U+FFFD.
export { getBOMEncoding, legacyHookDecode as decodeText } from '@exodus/bytes/encoding-lite.js';
