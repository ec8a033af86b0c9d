// What a bundle for browsers gets for "#node-platform", since it has no node:crypto to adapt.

export const nodePlatform = (): undefined => undefined;
export const toKeyObject = nodePlatform;
