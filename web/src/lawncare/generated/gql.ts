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
    "\n  query AllCampaigns {\n    campaigns {\n      edges {\n        node {\n          id\n          headline\n          running\n          budget\n          viewerAccess {\n            permissions\n            hiddenFields\n          }\n        }\n      }\n    }\n    organizations {\n      edges {\n        node {\n          id\n          name\n          viewerAccess {\n            permissions\n          }\n        }\n      }\n    }\n  }\n": typeof types.AllCampaignsDocument,
    "\n  mutation PostAd($input: PostAdInput!) {\n    postAd(input: $input) {\n      id\n    }\n  }\n": typeof types.PostAdDocument,
    "\n  mutation StopCampaign($id: ID!) {\n    stopCampaign(id: $id) {\n      id\n      running\n    }\n  }\n": typeof types.StopCampaignDocument,
    "\n  query AllCustomers {\n    customers(orderBy: { field: NAME }) {\n      edges {\n        node {\n          id\n          name\n          address\n          organizationID\n        }\n      }\n    }\n  }\n": typeof types.AllCustomersDocument,
    "\n  fragment InvoiceState on Invoice {\n    id\n    status\n    viewerAccess {\n      permissions\n      withheld {\n        permission\n        label\n      }\n    }\n  }\n": typeof types.InvoiceStateFragmentDoc,
    "\n  query LatestInvoices {\n    invoices(first: 12, orderBy: { field: ISSUED_AT, direction: DESC }) {\n      totalCount\n      edges {\n        node {\n          ...InvoiceState\n          number\n          biller\n          total\n          issuedAt\n          customer {\n            id\n            name\n          }\n          lineItems {\n            id\n            description\n            amount\n          }\n          viewerAccess {\n            hiddenFields\n          }\n        }\n      }\n    }\n  }\n": typeof types.LatestInvoicesDocument,
    "\n  mutation SendInvoice($id: ID!) {\n    sendInvoice(id: $id) {\n      ...InvoiceState\n    }\n  }\n": typeof types.SendInvoiceDocument,
    "\n  mutation PayInvoice($id: ID!) {\n    payInvoice(id: $id) {\n      ...InvoiceState\n    }\n  }\n": typeof types.PayInvoiceDocument,
    "\n  fragment JobFacts on Job {\n    id\n    title\n    dueAt\n    assignee\n    done\n    cost\n    viewerAccess {\n      permissions\n      hiddenFields\n    }\n  }\n": typeof types.JobFactsFragmentDoc,
    "\n  query AllJobs {\n    jobs(orderBy: { field: DUE_AT }) {\n      edges {\n        node {\n          ...JobFacts\n        }\n      }\n    }\n  }\n": typeof types.AllJobsDocument,
    "\n  mutation AssignJob($id: ID!, $assignee: String!) {\n    assignJob(id: $id, assignee: $assignee) {\n      ...JobFacts\n    }\n  }\n": typeof types.AssignJobDocument,
    "\n  mutation CompleteJob($id: ID!) {\n    completeJob(id: $id) {\n      id\n      done\n    }\n  }\n": typeof types.CompleteJobDocument,
    "\n  query LatestNewsletters {\n    newsletters(first: 6, orderBy: { field: PUBLISHED_AT, direction: DESC }) {\n      edges {\n        node {\n          id\n          subject\n          body\n          publishedAt\n          organization {\n            id\n            name\n          }\n        }\n      }\n    }\n  }\n": typeof types.LatestNewslettersDocument,
    "\n  query AllReferrals {\n    referrals {\n      edges {\n        node {\n          id\n          household\n          payout\n          viewerAccess {\n            hiddenFields\n          }\n        }\n      }\n    }\n  }\n": typeof types.AllReferralsDocument,
    "\n  query SiteMetrics {\n    metrics {\n      organizations\n      invoices\n      paid\n    }\n  }\n": typeof types.SiteMetricsDocument,
    "\n  query PublicCampaigns {\n    campaigns {\n      edges {\n        node {\n          id\n          headline\n        }\n      }\n    }\n  }\n": typeof types.PublicCampaignsDocument,
};
const documents: Documents = {
    "\n  query AllCampaigns {\n    campaigns {\n      edges {\n        node {\n          id\n          headline\n          running\n          budget\n          viewerAccess {\n            permissions\n            hiddenFields\n          }\n        }\n      }\n    }\n    organizations {\n      edges {\n        node {\n          id\n          name\n          viewerAccess {\n            permissions\n          }\n        }\n      }\n    }\n  }\n": types.AllCampaignsDocument,
    "\n  mutation PostAd($input: PostAdInput!) {\n    postAd(input: $input) {\n      id\n    }\n  }\n": types.PostAdDocument,
    "\n  mutation StopCampaign($id: ID!) {\n    stopCampaign(id: $id) {\n      id\n      running\n    }\n  }\n": types.StopCampaignDocument,
    "\n  query AllCustomers {\n    customers(orderBy: { field: NAME }) {\n      edges {\n        node {\n          id\n          name\n          address\n          organizationID\n        }\n      }\n    }\n  }\n": types.AllCustomersDocument,
    "\n  fragment InvoiceState on Invoice {\n    id\n    status\n    viewerAccess {\n      permissions\n      withheld {\n        permission\n        label\n      }\n    }\n  }\n": types.InvoiceStateFragmentDoc,
    "\n  query LatestInvoices {\n    invoices(first: 12, orderBy: { field: ISSUED_AT, direction: DESC }) {\n      totalCount\n      edges {\n        node {\n          ...InvoiceState\n          number\n          biller\n          total\n          issuedAt\n          customer {\n            id\n            name\n          }\n          lineItems {\n            id\n            description\n            amount\n          }\n          viewerAccess {\n            hiddenFields\n          }\n        }\n      }\n    }\n  }\n": types.LatestInvoicesDocument,
    "\n  mutation SendInvoice($id: ID!) {\n    sendInvoice(id: $id) {\n      ...InvoiceState\n    }\n  }\n": types.SendInvoiceDocument,
    "\n  mutation PayInvoice($id: ID!) {\n    payInvoice(id: $id) {\n      ...InvoiceState\n    }\n  }\n": types.PayInvoiceDocument,
    "\n  fragment JobFacts on Job {\n    id\n    title\n    dueAt\n    assignee\n    done\n    cost\n    viewerAccess {\n      permissions\n      hiddenFields\n    }\n  }\n": types.JobFactsFragmentDoc,
    "\n  query AllJobs {\n    jobs(orderBy: { field: DUE_AT }) {\n      edges {\n        node {\n          ...JobFacts\n        }\n      }\n    }\n  }\n": types.AllJobsDocument,
    "\n  mutation AssignJob($id: ID!, $assignee: String!) {\n    assignJob(id: $id, assignee: $assignee) {\n      ...JobFacts\n    }\n  }\n": types.AssignJobDocument,
    "\n  mutation CompleteJob($id: ID!) {\n    completeJob(id: $id) {\n      id\n      done\n    }\n  }\n": types.CompleteJobDocument,
    "\n  query LatestNewsletters {\n    newsletters(first: 6, orderBy: { field: PUBLISHED_AT, direction: DESC }) {\n      edges {\n        node {\n          id\n          subject\n          body\n          publishedAt\n          organization {\n            id\n            name\n          }\n        }\n      }\n    }\n  }\n": types.LatestNewslettersDocument,
    "\n  query AllReferrals {\n    referrals {\n      edges {\n        node {\n          id\n          household\n          payout\n          viewerAccess {\n            hiddenFields\n          }\n        }\n      }\n    }\n  }\n": types.AllReferralsDocument,
    "\n  query SiteMetrics {\n    metrics {\n      organizations\n      invoices\n      paid\n    }\n  }\n": types.SiteMetricsDocument,
    "\n  query PublicCampaigns {\n    campaigns {\n      edges {\n        node {\n          id\n          headline\n        }\n      }\n    }\n  }\n": types.PublicCampaignsDocument,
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
export function graphql(source: "\n  query AllCampaigns {\n    campaigns {\n      edges {\n        node {\n          id\n          headline\n          running\n          budget\n          viewerAccess {\n            permissions\n            hiddenFields\n          }\n        }\n      }\n    }\n    organizations {\n      edges {\n        node {\n          id\n          name\n          viewerAccess {\n            permissions\n          }\n        }\n      }\n    }\n  }\n"): (typeof documents)["\n  query AllCampaigns {\n    campaigns {\n      edges {\n        node {\n          id\n          headline\n          running\n          budget\n          viewerAccess {\n            permissions\n            hiddenFields\n          }\n        }\n      }\n    }\n    organizations {\n      edges {\n        node {\n          id\n          name\n          viewerAccess {\n            permissions\n          }\n        }\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation PostAd($input: PostAdInput!) {\n    postAd(input: $input) {\n      id\n    }\n  }\n"): (typeof documents)["\n  mutation PostAd($input: PostAdInput!) {\n    postAd(input: $input) {\n      id\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation StopCampaign($id: ID!) {\n    stopCampaign(id: $id) {\n      id\n      running\n    }\n  }\n"): (typeof documents)["\n  mutation StopCampaign($id: ID!) {\n    stopCampaign(id: $id) {\n      id\n      running\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query AllCustomers {\n    customers(orderBy: { field: NAME }) {\n      edges {\n        node {\n          id\n          name\n          address\n          organizationID\n        }\n      }\n    }\n  }\n"): (typeof documents)["\n  query AllCustomers {\n    customers(orderBy: { field: NAME }) {\n      edges {\n        node {\n          id\n          name\n          address\n          organizationID\n        }\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment InvoiceState on Invoice {\n    id\n    status\n    viewerAccess {\n      permissions\n      withheld {\n        permission\n        label\n      }\n    }\n  }\n"): (typeof documents)["\n  fragment InvoiceState on Invoice {\n    id\n    status\n    viewerAccess {\n      permissions\n      withheld {\n        permission\n        label\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query LatestInvoices {\n    invoices(first: 12, orderBy: { field: ISSUED_AT, direction: DESC }) {\n      totalCount\n      edges {\n        node {\n          ...InvoiceState\n          number\n          biller\n          total\n          issuedAt\n          customer {\n            id\n            name\n          }\n          lineItems {\n            id\n            description\n            amount\n          }\n          viewerAccess {\n            hiddenFields\n          }\n        }\n      }\n    }\n  }\n"): (typeof documents)["\n  query LatestInvoices {\n    invoices(first: 12, orderBy: { field: ISSUED_AT, direction: DESC }) {\n      totalCount\n      edges {\n        node {\n          ...InvoiceState\n          number\n          biller\n          total\n          issuedAt\n          customer {\n            id\n            name\n          }\n          lineItems {\n            id\n            description\n            amount\n          }\n          viewerAccess {\n            hiddenFields\n          }\n        }\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation SendInvoice($id: ID!) {\n    sendInvoice(id: $id) {\n      ...InvoiceState\n    }\n  }\n"): (typeof documents)["\n  mutation SendInvoice($id: ID!) {\n    sendInvoice(id: $id) {\n      ...InvoiceState\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation PayInvoice($id: ID!) {\n    payInvoice(id: $id) {\n      ...InvoiceState\n    }\n  }\n"): (typeof documents)["\n  mutation PayInvoice($id: ID!) {\n    payInvoice(id: $id) {\n      ...InvoiceState\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment JobFacts on Job {\n    id\n    title\n    dueAt\n    assignee\n    done\n    cost\n    viewerAccess {\n      permissions\n      hiddenFields\n    }\n  }\n"): (typeof documents)["\n  fragment JobFacts on Job {\n    id\n    title\n    dueAt\n    assignee\n    done\n    cost\n    viewerAccess {\n      permissions\n      hiddenFields\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query AllJobs {\n    jobs(orderBy: { field: DUE_AT }) {\n      edges {\n        node {\n          ...JobFacts\n        }\n      }\n    }\n  }\n"): (typeof documents)["\n  query AllJobs {\n    jobs(orderBy: { field: DUE_AT }) {\n      edges {\n        node {\n          ...JobFacts\n        }\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation AssignJob($id: ID!, $assignee: String!) {\n    assignJob(id: $id, assignee: $assignee) {\n      ...JobFacts\n    }\n  }\n"): (typeof documents)["\n  mutation AssignJob($id: ID!, $assignee: String!) {\n    assignJob(id: $id, assignee: $assignee) {\n      ...JobFacts\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation CompleteJob($id: ID!) {\n    completeJob(id: $id) {\n      id\n      done\n    }\n  }\n"): (typeof documents)["\n  mutation CompleteJob($id: ID!) {\n    completeJob(id: $id) {\n      id\n      done\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query LatestNewsletters {\n    newsletters(first: 6, orderBy: { field: PUBLISHED_AT, direction: DESC }) {\n      edges {\n        node {\n          id\n          subject\n          body\n          publishedAt\n          organization {\n            id\n            name\n          }\n        }\n      }\n    }\n  }\n"): (typeof documents)["\n  query LatestNewsletters {\n    newsletters(first: 6, orderBy: { field: PUBLISHED_AT, direction: DESC }) {\n      edges {\n        node {\n          id\n          subject\n          body\n          publishedAt\n          organization {\n            id\n            name\n          }\n        }\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query AllReferrals {\n    referrals {\n      edges {\n        node {\n          id\n          household\n          payout\n          viewerAccess {\n            hiddenFields\n          }\n        }\n      }\n    }\n  }\n"): (typeof documents)["\n  query AllReferrals {\n    referrals {\n      edges {\n        node {\n          id\n          household\n          payout\n          viewerAccess {\n            hiddenFields\n          }\n        }\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query SiteMetrics {\n    metrics {\n      organizations\n      invoices\n      paid\n    }\n  }\n"): (typeof documents)["\n  query SiteMetrics {\n    metrics {\n      organizations\n      invoices\n      paid\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query PublicCampaigns {\n    campaigns {\n      edges {\n        node {\n          id\n          headline\n        }\n      }\n    }\n  }\n"): (typeof documents)["\n  query PublicCampaigns {\n    campaigns {\n      edges {\n        node {\n          id\n          headline\n        }\n      }\n    }\n  }\n"];

export function graphql(source: string) {
  return (documents as any)[source] ?? {};
}

export type DocumentType<TDocumentNode extends DocumentNode<any, any>> = TDocumentNode extends DocumentNode<  infer TType,  any>  ? TType  : never;