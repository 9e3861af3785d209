import { prefixed, type Names, type Profile } from "./names.js";

/** Whoever is signed in, as the query `operationsOf(names).viewer` gives them. */
export interface Viewer<N extends Names = Names> {
  id: string;
  profile: { name: Profile<N>; label: string } | null;
  profiles: { name: Profile<N>; label: string }[];
  permissions: { site: string[]; anywhere: string[] };
  unavailableFields: string[];
  viewingAs: {
    realUser: string;
    realUserName: string | null;
    userName: string | null;
    organization: string;
    organizationName: string | null;
    expires: string;
  } | null;
}

/** The texts of Canis's operations. Under any prefix, each answer is in the field that is named like its key here. */
export function operationsOf(names: Names) {
  return {
    viewer: `query CanisViewer {
      viewer: ${prefixed(names, "viewer")} {
        id
        profile { name label }
        profiles { name label }
        permissions { site anywhere }
        unavailableFields
        viewingAs { realUser realUserName userName organization organizationName expires }
      }
    }`,
    switchProfile: `mutation CanisSwitchProfile($profile: String!) { switchProfile: ${prefixed(names, "switchProfile")}(profile: $profile) { id } }`,
    accessChanged: `subscription CanisAccessChanged { accessChanged: ${prefixed(names, "accessChanged")} { id } }`,
  };
}
