import { beforeAll } from 'vitest';
import { testSdk } from './support/sdk-tests.js';
import { cachePath, installJava, sourcePath } from './support/toolchains.js';

beforeAll(installJava);

testSdk({
  language: 'java',
  command: ['java', '-Dfile.encoding=UTF-8', '-cp', cachePath('java/target/dependency/*'), sourcePath('java/Sdk.java')],
});
