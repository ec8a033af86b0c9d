/** What a warning is about. All but `skipped`, `loss`, `ignored`, `secret`, `unverified` and `issuance` are repairs to the input. */
export type WarningCode =
  | 'armour'
  | 'encoding'
  | 'escapes'
  | 'fields'
  | 'ignored'
  | 'issuance'
  | 'label'
  | 'line-ends'
  | 'loss'
  | 'padding'
  | 'quotes'
  | 'secret'
  | 'skipped'
  | 'surrounding-text'
  | 'unverified'
  | 'whitespace'
  | 'wrapping';

/** Something that Keyslot mended, passed over or doubts. It never holds secret material. */
export interface Warning {
  code: WarningCode;
  message: string;
  line?: number;
}

/** Reports that input was read despite `flaw`, a clause such as "it has a byte-order mark". Throws in strict mode. */
export type Repair = (code: WarningCode, flaw: string, line?: number) => void;
