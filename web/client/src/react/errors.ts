import { CombinedGraphQLErrors, ServerError, type ErrorLike } from "@apollo/client";

export interface Problem {
  /** Such as FORBIDDEN. There is none if the server could not be reached. */
  code?: string | undefined;
  message: string;
}

/** The code and message of a refusal, whether it came with HTTP 200 or not. */
export function describeError(error: ErrorLike): Problem {
  const first = errorsIn(error)?.[0];
  const code = first?.extensions?.code;
  const message = first?.message ?? error.message;
  if (typeof code === "string") return { code, message };
  // An app's own middleware may refuse in plain text.
  return ServerError.is(error) && error.statusCode === 401 ? { code: "UNAUTHENTICATED", message } : { message };
}

function errorsIn(error: ErrorLike): CombinedGraphQLErrors["errors"] | undefined {
  if (CombinedGraphQLErrors.is(error)) return error.errors;
  if (!ServerError.is(error)) return undefined;
  try {
    return (JSON.parse(error.bodyText) as Partial<CombinedGraphQLErrors>).errors;
  } catch {
    return undefined;
  }
}
