import { isErrorLike } from "@apollo/client/errors";
import { describeError } from "@canis-graphql/client/react";
import { capitalize, day } from "../words";

export interface Problem {
  code?: string;
  title: string;
  detail: string;
}

const titles: Partial<Record<string, string>> = {
  FORBIDDEN: "You are not allowed to do that",
  UNAUTHENTICATED: "You are no longer signed in",
  NOT_FOUND: "That does not exist",
  CONFLICT: "That conflicts with what is already there",
  BAD_USER_INPUT: "That was not accepted",
  LIMIT_EXCEEDED: "That is over a limit",
  UNAVAILABLE: "The server is busy",
};

export function problemFrom({ code, message }: { code?: string; message: string }): Problem {
  if (!code) return { title: "The server could not be reached", detail: "Check your connection, and try again." };
  // The API names the argument at fault, as in "grant[2]: subject: ", and speaks of its own flags.
  const sentence = message
    .replace(/^([a-z][\w.[\]]*: )+/, "")
    .replace("say cascade", "tick the box to delete those too")
    .replace(/\b\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ/g, day);
  const startsWithRef = /^\S+[:./]\S/.test(sentence);
  return { code, title: titles[code] ?? "Something went wrong", detail: `${startsWithRef ? sentence : capitalize(sentence)}.` };
}

export const problemOf = (error: unknown) => problemFrom(isErrorLike(error) ? describeError(error) : { message: "" });
