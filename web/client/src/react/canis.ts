import type { ApolloClient, TypePolicies } from "@apollo/client";
import { useCallback, type ReactNode } from "react";
import type { AttributeOf, ChoiceOf, Names, Profile, ReasonOf, Selecting } from "../names.js";
import type { Viewer } from "../operations.js";
import { can, choicesOf, reasonFor, type Only, type Question, type WhyNot } from "../questions.js";
import { createClient, typePoliciesOf } from "./client.js";
import { createProvider, type ProviderProps } from "./provider.js";
import type { Session } from "./session.js";
import { switchProfile } from "./viewer.js";

interface Hiding {
  disable?: never;
  children: ReactNode;
}

interface Disabling<Reason> {
  /** Also shows the children where only a condition withholds the permission, and gives them that reason. */
  disable: true;
  children: (reason: Reason | undefined) => ReactNode;
}

type CanProps<N extends Names, On> = { otherwise?: ReactNode } & ((Question<N, On> & Hiding) | (Only<WhyNot<N, On>> & Disabling<ReasonOf<N, On>>));

export interface Canis<N extends Names> {
  /** Gives its children an Apollo client and the viewer. A new user or profile gets an empty cache and new children. */
  CanisProvider: (props: ProviderProps<N>) => ReactNode;
  /** Shows its children if the answer is yes. The server enforces the same rules whatever a page shows. */
  Can: <On>(props: CanProps<N, On>) => ReactNode;
  useCan: () => <On>(question: Question<N, On>) => boolean;
  useViewer: () => Viewer<N>;
  /** The function chooses the viewer's profile for all later requests. It fails if the provider or the link was given a `profile`. */
  useSwitchProfile: () => (profile: Profile<N>) => Promise<void>;
  /** The values to which the viewer may set an attribute. Select them under its name: `status: choices(attribute: "status")`. */
  choicesOf: <On, Attribute extends AttributeOf<N, On>>(
    on: Selecting<N, On, Record<NoInfer<Attribute>, readonly string[]>>,
    attribute: Attribute,
  ) => ChoiceOf<N, On, Attribute>[];
  /** A client for use outside the provider, as by somebody who is not signed in. It does not follow changes of access. */
  createClient: (session: Session<Profile<N>>) => ApolloClient;
  /** For the cache of an app's own client. */
  typePolicies: TypePolicies;
}

/** Call it once, with what `canis names --lang ts` has written. */
export function createCanis<N extends Names>(names: N): Canis<N> {
  const { CanisProvider, useProvided } = createProvider(names);

  function useViewer() {
    return useProvided().viewer;
  }

  function useCan() {
    const viewer = useViewer();
    return useCallback(<On>(question: Question<N, On>) => can<N, On>(names, viewer, question), [viewer]);
  }

  function Can<On>(props: CanProps<N, On>) {
    const allowed = useCan()<On>(props);
    if (!props.disable) return allowed ? props.children : props.otherwise;
    const reason = reasonFor<N, On>(names, props);
    return allowed || reason ? props.children(reason) : props.otherwise;
  }

  function useSwitchProfile() {
    const { client } = useProvided();
    return useCallback((profile: string) => switchProfile(names, client, profile), [client]);
  }

  return {
    CanisProvider,
    Can,
    useCan,
    useViewer,
    useSwitchProfile,
    choicesOf: (on, attribute) => choicesOf(names, on, attribute),
    createClient: (session) => createClient(names, session),
    typePolicies: typePoliciesOf(names),
  };
}
