export const runEventSettings = {};
