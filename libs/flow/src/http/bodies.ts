import { BodyLimitError, type Flow, type FlowFormat, type FlowNode } from '@portico/config';
import { FlowError } from '../errors.js';
import { decodeText, isXmlType, mediaTypeOf } from '../formats/content-type.js';
import { writeForm } from '../formats/form.js';
import { writeMultipart, type UploadedFiles } from '../formats/multipart.js';
import { parseXml, writeXml } from '../formats/xml.js';
import { parseIfJson, parseJson, textOf } from '../values/json.js';
import { describeType, isObject, type Value, type ValueObject } from '../values/value.js';

export interface EncodedBody {
  type: string;
  content: string | Buffer;
}

function fieldsOf(body: Value): ValueObject {
  if (isObject(body)) return body;
  throw new FlowError(`a form must be an object, not ${describeType(body)}`);
}

export function encodeBody(
  body: Value,
  format: FlowFormat,
  { nulls }: Flow['settings'],
  files: () => UploadedFiles,
): EncodedBody {
  switch (format) {
    case 'json':
      return { type: 'application/json', content: textOf(body, nulls === 'drop') };
    case 'xml':
      return { type: 'application/xml', content: writeXml(body) };
    case 'form':
      return {
        type: 'application/x-www-form-urlencoded',
        content: typeof body === 'string' ? body : writeForm(fieldsOf(body)),
      };
    case 'multipart':
      return writeMultipart(fieldsOf(body), files());
  }
}

/** What it throws completes the sentence "the reply …". */
export function compileReplyReader({ response }: FlowNode, { suffixTypes }: Flow['settings']) {
  const forced = response?.format === 'auto' ? undefined : response?.format;
  const arrays = new Set(response?.xmlArrays);
  const formatOf = (type: string) => {
    if (!type || type === 'application/json' || (suffixTypes && type.endsWith('+json')))
      return 'json';
    if (isXmlType(type, suffixTypes)) return 'xml';
    return type === 'text/plain' ? 'json-or-text' : 'text';
  };
  return (bytes: Buffer, contentType: string | undefined): Value => {
    if (bytes.length === 0) return undefined;
    const format = forced ?? formatOf(mediaTypeOf(contentType));
    try {
      const text = decodeText(bytes, contentType);
      if (format === 'json') return text.trim() ? parseJson(text) : undefined;
      if (format === 'xml') return parseXml(text, arrays);
      return format === 'text' ? text : parseIfJson(text);
    } catch (error) {
      if (error instanceof BodyLimitError) throw error;
      // The parser's own message quotes the reply, which is not the caller's to see.
      throw new Error(
        `is not valid ${format === 'json' || format === 'xml' ? format.toUpperCase() : 'text'}`,
        { cause: error },
      );
    }
  };
}
