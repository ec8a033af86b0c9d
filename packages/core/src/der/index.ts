export {
  algorithm,
  bitString,
  type Element,
  element,
  encode,
  explicit,
  integer,
  NULL,
  octetString,
  oid,
  sequence,
  type Value,
} from './writer.js';
