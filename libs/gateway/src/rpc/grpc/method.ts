import {
  createFileRegistry,
  fromBinary,
  fromJson,
  toBinary,
  toJson,
  type DescMethod,
  type FileRegistry,
  type JsonValue,
} from '@bufbuild/protobuf';
import { reflect } from '@bufbuild/protobuf/reflect';
import * as wellKnown from '@bufbuild/protobuf/wkt';
import { suggestName } from '@portico/config';
import { ConfigError } from '../../compile/config-error.js';
import type { CompileContext } from '../../compile/context.js';
import { failure, FailureError } from '../../exchange/failure.js';
import { describeError } from '../../log.js';
import { unreadableReply } from '../call.js';
import { shortenFloats } from './floats.js';

export type ProtoFile = wellKnown.FileDescriptorProto;

/** Descriptor sets are often made without the files that every protobuf library has. */
export const WELL_KNOWN_FILES = new Map(
  Object.values(wellKnown).flatMap((each) =>
    typeof each === 'object' && 'kind' in each && each.kind === 'file'
      ? [[each.proto.name, each.proto] as const]
      : [],
  ),
);

/** Some servers name types relative to where they are used, and leave imports unlisted. */
function qualifyTypes(files: readonly ProtoFile[]): void {
  const homes = new Map<string, ProtoFile>();
  const uses: [file: ProtoFile, scope: string, name: string, rename: (name: string) => void][] = [];
  function visit(
    file: ProtoFile,
    scope: string,
    messages: wellKnown.DescriptorProto[],
    enums: { name: string }[],
  ) {
    for (const { name } of [...messages, ...enums]) homes.set(`${scope}.${name}`, file);
    for (const { name, field: fields, nestedType, enumType } of messages) {
      for (const field of fields) {
        field.jsonName ||= field.name.replace(/_+(.?)/g, (_, letter: string) =>
          letter.toUpperCase(),
        );
        if (field.typeName)
          uses.push([file, `${scope}.${name}`, field.typeName, (full) => (field.typeName = full)]);
      }
      visit(file, `${scope}.${name}`, nestedType, enumType);
    }
  }
  for (const file of files) {
    const scope = file.package && `.${file.package}`;
    visit(file, scope, file.messageType, file.enumType);
    for (const method of file.service.flatMap((service) => service.method)) {
      for (const end of ['inputType', 'outputType'] as const)
        uses.push([file, scope, method[end], (full) => (method[end] = full)]);
    }
  }
  for (const [file, scope, name, rename] of uses) {
    const scopes = scope
      .split('.')
      .map((_, index, parts) => parts.slice(0, parts.length - index).join('.'));
    const full =
      [name, ...scopes.map((each) => `${each}.${name}`)].find((each) => homes.has(each)) ?? name;
    const home = homes.get(full);
    rename(full);
    if (home && home !== file && !file.dependency.includes(home.name))
      file.dependency.push(home.name);
  }
}

/** One unary method, with its messages in protobuf's standard JSON form. */
export class GrpcMethod {
  readonly path: string;
  private readonly registry: FileRegistry;
  private readonly method: DescMethod;

  /** @param serviceName with or without its package */
  constructor(files: readonly ProtoFile[], serviceName: string, methodName: string) {
    qualifyTypes(files);
    const isWanted = (file: ProtoFile, name: string) =>
      [name, `${file.package}.${name}`].includes(serviceName);
    const root = files.find((file) => file.service.some(({ name }) => isWanted(file, name)));
    if (!root) throw new ConfigError(`the descriptor has no service "${serviceName}"`);
    this.registry = createFileRegistry(
      root,
      (name) => files.find((file) => file.name === name) ?? WELL_KNOWN_FILES.get(name),
    );
    const service = this.registry
      .getFile(root.name)!
      .services.find(({ name }) => isWanted(root, name))!;
    const method = service.methods.find(({ name }) => name === methodName);
    if (!method) {
      const suggestion = suggestName(
        methodName,
        service.methods.map(({ name }) => name),
      );
      throw new ConfigError(`${service.typeName} has no method "${methodName}"`, { suggestion });
    }
    if (method.methodKind !== 'unary')
      throw new ConfigError(`${methodName} streams; only unary methods can be called`);
    this.method = method;
    this.path = `/${service.typeName}/${method.name}`;
  }

  encode(json: JsonValue, ignoreUnknownFields: boolean): Uint8Array {
    const { input } = this.method;
    try {
      return toBinary(
        input,
        fromJson(input, json, { registry: this.registry, ignoreUnknownFields }),
      );
    } catch (error) {
      throw new FailureError(failure('bad-request', describeError(error)));
    }
  }

  decode(
    message: Uint8Array,
    options: { alwaysEmitImplicit?: boolean; useProtoFieldName?: boolean } = {},
  ): JsonValue {
    const { output } = this.method;
    try {
      const reply = fromBinary(output, message);
      shortenFloats(reflect(output, reply));
      return toJson(output, reply, { registry: this.registry, ...options });
    } catch (error) {
      throw unreadableReply(error);
    }
  }
}

export function readDescriptorSet(source: string, context: CompileContext): ProtoFile[] {
  const inline = /^base64:(.*)$/s.exec(source)?.[1];
  const bytes = inline
    ? Buffer.from(inline, 'base64')
    : context.readFile(source.replace(/^(?:file:|classpath:\/?)/, ''));
  try {
    return fromBinary(wellKnown.FileDescriptorSetSchema, bytes).file;
  } catch {
    throw new ConfigError('the descriptor is not a FileDescriptorSet', {
      suggestion: 'Make one with protoc --include_imports --descriptor_set_out',
    });
  }
}
