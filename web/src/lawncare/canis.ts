import { createCanis } from "@canis-graphql/client/react";
import { names } from "./generated/names";

export const { Can, CanisProvider, createClient, useSwitchProfile, useViewer } = createCanis(names);
