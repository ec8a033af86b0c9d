/** A JSON Web Key (RFC 7517). It fits the `JsonWebKey` of WebCrypto and of `node:crypto`. */
// An alias, because an interface would not fit Node's index signature.
export type Jwk = {
  kty?: string;
  crv?: string;
  alg?: string;
  kid?: string;
  use?: string;
  key_ops?: string[];
  n?: string;
  e?: string;
  d?: string;
  p?: string;
  q?: string;
  dp?: string;
  dq?: string;
  qi?: string;
  oth?: { r?: string; d?: string; t?: string }[];
  x?: string;
  y?: string;
  pub?: string;
  priv?: string;
};

/** What `jwkEncode` is asked for. */
export interface JwkRequest {
  /** For `public`, write exactly the members that RFC 7638 puts in a thumbprint. */
  readonly type: 'private' | 'public';
  /** Call with what a JWK cannot hold, as in "its PSS restrictions". */
  readonly lose: (what: string) => void;
}
