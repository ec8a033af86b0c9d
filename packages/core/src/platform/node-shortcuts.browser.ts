// What a bundle for browsers gets for "#node-shortcuts". If it runs on Node after all, it takes the usual ways.
export const shortcuts = undefined;
