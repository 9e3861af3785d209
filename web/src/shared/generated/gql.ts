/* eslint-disable */
import * as types from './graphql';
import type { TypedDocumentNode as DocumentNode } from '@graphql-typed-document-node/core';

/**
 * Map of all GraphQL operations in the project.
 *
 * This map has several performance disadvantages:
 * 1. It is not tree-shakeable, so it will include all operations in the project.
 * 2. It is not minifiable, so the string of a GraphQL query will be multiple times inside the bundle.
 * 3. It does not support dead code elimination, so it will add unused operations.
 *
 * Therefore it is highly recommended to use the babel or swc plugin for production.
 * Learn more about it here: https://the-guild.dev/graphql/codegen/plugins/presets/preset-client#reducing-bundle-size
 */
type Documents = {
    "\n  subscription AccessChanged {\n    accessChanged {\n      id\n    }\n  }\n": typeof types.AccessChangedDocument,
    "\n  query CurrentViewer {\n    viewer {\n      id\n      profile {\n        name\n        label\n      }\n      profiles {\n        name\n        label\n      }\n      permissions {\n        site\n        anywhere\n      }\n      unavailableFields\n      viewingAs {\n        realUser\n        realUserName\n        userName\n        organization\n        organizationName\n        expires\n      }\n    }\n  }\n": typeof types.CurrentViewerDocument,
};
const documents: Documents = {
    "\n  subscription AccessChanged {\n    accessChanged {\n      id\n    }\n  }\n": types.AccessChangedDocument,
    "\n  query CurrentViewer {\n    viewer {\n      id\n      profile {\n        name\n        label\n      }\n      profiles {\n        name\n        label\n      }\n      permissions {\n        site\n        anywhere\n      }\n      unavailableFields\n      viewingAs {\n        realUser\n        realUserName\n        userName\n        organization\n        organizationName\n        expires\n      }\n    }\n  }\n": types.CurrentViewerDocument,
};

/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 *
 *
 * @example
 * ```ts
 * const query = graphql(`query GetUser($id: ID!) { user(id: $id) { name } }`);
 * ```
 *
 * The query argument is unknown!
 * Please regenerate the types.
 */
export function graphql(source: string): unknown;

/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  subscription AccessChanged {\n    accessChanged {\n      id\n    }\n  }\n"): (typeof documents)["\n  subscription AccessChanged {\n    accessChanged {\n      id\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query CurrentViewer {\n    viewer {\n      id\n      profile {\n        name\n        label\n      }\n      profiles {\n        name\n        label\n      }\n      permissions {\n        site\n        anywhere\n      }\n      unavailableFields\n      viewingAs {\n        realUser\n        realUserName\n        userName\n        organization\n        organizationName\n        expires\n      }\n    }\n  }\n"): (typeof documents)["\n  query CurrentViewer {\n    viewer {\n      id\n      profile {\n        name\n        label\n      }\n      profiles {\n        name\n        label\n      }\n      permissions {\n        site\n        anywhere\n      }\n      unavailableFields\n      viewingAs {\n        realUser\n        realUserName\n        userName\n        organization\n        organizationName\n        expires\n      }\n    }\n  }\n"];

export function graphql(source: string) {
  return (documents as any)[source] ?? {};
}

export type DocumentType<TDocumentNode extends DocumentNode<any, any>> = TDocumentNode extends DocumentNode<  infer TType,  any>  ? TType  : never;