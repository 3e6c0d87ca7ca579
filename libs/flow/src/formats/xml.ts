import {
  BodyLimitError,
  checkElementCount,
  MAX_BODY_NESTING,
  nestedTooDeeply,
} from '@portico/config';
import { parseXml as parseDocument, XmlElement, XmlText } from '@rgrove/parse-xml';
import { FlowError } from '../errors.js';
import { textOf } from '../values/json.js';
import {
  addMember,
  isNull,
  isObject,
  repeatsOf,
  setMember,
  type Value,
  type ValueObject,
} from '../values/value.js';

const PROLOG = "<?xml version='1.0' encoding='UTF-8' standalone='yes' ?>";
const TEXT = '#text';
const NAME = /^[\p{L}_:][\p{L}\p{M}\p{Nd}_:.·-]*$/u;
const NOT_A_CHARACTER = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** @param arrays the paths of lists, from `parent` on */
function addElement(
  parent: ValueObject,
  element: XmlElement,
  arrays: readonly string[],
  depth: number,
) {
  if (depth > MAX_BODY_NESTING) throw nestedTooDeeply();
  const step = `/${element.name}`;
  const below = arrays.flatMap((path) => (path.startsWith(step) ? path.slice(step.length) : []));
  const object: ValueObject = {};
  let text = '';
  for (const [name, value] of Object.entries(element.attributes)) object[`-${name}`] = value;
  for (const child of element.children) {
    if (child instanceof XmlElement) addElement(object, child, below, depth + 1);
    else if (child instanceof XmlText && child.text.trim()) text += child.text;
  }
  const isLeaf = Object.keys(object).length === 0;
  if (text && !isLeaf) object[TEXT] = text;
  if (below.includes('') && !Object.hasOwn(parent, element.name))
    setMember(parent, element.name, []);
  addMember(parent, element.name, isLeaf ? text : object);
}

function refuseEntity(): never {
  throw new BodyLimitError("is not valid XML: it uses an entity beyond XML's five; no DTD is read");
}

function rootOf(text: string): XmlElement {
  try {
    return parseDocument(text.trimStart(), { resolveUndefinedEntity: refuseEntity }).root!;
  } catch (error) {
    // The parser has no limit of its own, and runs out of stack.
    const outOfStack = error instanceof RangeError && !(error instanceof BodyLimitError);
    throw outOfStack ? nestedTooDeeply() : error;
  }
}

/**
 * Attributes become `-name` and text beside them `#text`. No DTD is read, so a document can name
 * no entity but the five of XML itself.
 * @param arrays paths such as `/a/b` whose elements are a list even when there is one
 */
export function parseXml(text: string, arrays: ReadonlySet<string> = new Set()): ValueObject {
  checkElementCount(text);
  const document: ValueObject = {};
  addElement(document, rootOf(text), [...arrays], 1);
  return document;
}

function checkName(name: string): string {
  if (NAME.test(name)) return name;
  throw new FlowError(`${JSON.stringify(name.slice(0, 50))} cannot be a name in XML`);
}

function escape(value: Value, special: RegExp): string {
  const text = textOf(value);
  if (NOT_A_CHARACTER.test(text))
    throw new FlowError('a text has a character that XML cannot carry');
  return text.replace(special, (mark) => ENTITIES[mark] ?? `&#${mark.charCodeAt(0)};`);
}

const escapeText = (value: Value) => escape(value, /[&<>\r]/g);

function writeContent(object: ValueObject): string {
  let content = '';
  for (const [name, member] of Object.entries(object)) {
    if (name.startsWith('-')) continue;
    for (const item of repeatsOf(member)) {
      content += name === TEXT ? escapeText(item) : writeElement(checkName(name), item);
    }
  }
  return content;
}

function writeElement(name: string, value: Value): string {
  if (!isObject(value)) return `<${name}>${escapeText(value)}</${name}>`;
  const attributes = Object.entries(value)
    .filter(([key, member]) => key.startsWith('-') && !isNull(member))
    .map(([key, member]) => ` ${checkName(key.slice(1))}="${escape(member, /[&<>"\t\n\r]/g)}"`);
  return `<${name}${attributes.join('')}>${writeContent(value)}</${name}>`;
}

/** The reverse of `parseXml`. Text is taken to be a document already, and no element gives no body. */
export function writeXml(document: Value): string {
  if (typeof document === 'string') return document;
  if (!isObject(document))
    throw new FlowError('an XML body must be an object, whose member is the root element');
  const content = writeContent(document);
  return content && PROLOG + content;
}
