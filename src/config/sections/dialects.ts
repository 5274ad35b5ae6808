export const dialectSettings = {};
