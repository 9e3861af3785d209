import { createCanis } from "@canis-graphql/client/react";
import { names } from "../generated/names";

// Each site has profiles of its own.
const profiles: readonly string[] = names.profiles;

export const { CanisProvider, createClient, useCan, useSwitchProfile, useViewer } = createCanis({ ...names, profiles });
