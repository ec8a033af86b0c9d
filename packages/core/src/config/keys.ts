export const CONFIG_KEYS = ['packs', 'policy', 'limits'];
