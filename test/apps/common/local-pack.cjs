module.exports = require('@keyslot/core').definePack({ name: 'local-pack', register() {} });
