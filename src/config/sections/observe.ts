export const observeSettings = {};
