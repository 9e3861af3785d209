import { useSend } from "../data/api";
import { useViewer } from "../data/canis";
import { useCatalogue } from "../data/catalogue";
import { useDraft } from "../data/drafts";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import type { CreateTokenMutation, ListedTokenFragment } from "../generated/graphql";
import { FormDialog } from "../ui/dialog";
import { Check, ExpiryField, TextField, toggled } from "../ui/fields";
import { day, endOf } from "../words";

const CreateToken = graphql(`
  mutation CreateToken($name: String!, $expires: Time, $permissions: [String!], $organization: ID, $profile: String) {
    createToken(name: $name, expires: $expires, permissions: $permissions, organization: $organization, profile: $profile) { secret warnings }
  }
`);

export type Made = NonNullable<CreateTokenMutation["createToken"]>;

/** `maker` is the token that the viewer has signed in with, if any. */
export function NewToken({ maker, onMade }: { maker?: ListedTokenFragment; onMade: (made?: Made | null) => void }) {
  const send = useSend();
  const { permissions: held, profile } = useViewer();
  const scope = useScope();
  const { permissionLabel, profileLabel } = useCatalogue();
  const [name, setName] = useDraft("name", "");
  const [lastDay, setLastDay] = useDraft("lastDay", "");
  const [onlyHere, setOnlyHere] = useDraft("onlyHere", false);
  const [onlyProfile, setOnlyProfile] = useDraft("onlyProfile", false);
  const [onlySome, setOnlySome] = useDraft("onlySome", false);
  const [permissions, setPermissions] = useDraft<string[]>("permissions", []);
  const create = async () => {
    const made = await send(CreateToken, {
      name,
      expires: endOf(lastDay),
      permissions: onlySome ? permissions : null,
      organization: onlyHere ? scope.organization : null,
      profile: onlyProfile ? profile?.name : null,
    });
    onMade(made?.createToken);
  };
  return (
    <FormDialog title="New token" action="Create token" done="Token created" ready={!onlySome || permissions.length > 0} onSubmit={create}>
      <TextField label="Name" hint="What it is for." required autoFocus value={name} onChange={setName} />
      <ExpiryField hint="Leave it empty for as long as the site allows." value={lastDay} onChange={setLastDay} />
      <fieldset>
        <legend>Limit it</legend>
        {scope.organization && (
          <Check checked={onlyHere} onChange={setOnlyHere}>
            Only in {scope.name}
          </Check>
        )}
        {profile && (
          <Check checked={onlyProfile} onChange={setOnlyProfile}>
            Only as {profileLabel(profile.name)}
          </Check>
        )}
        <Check checked={onlySome} onChange={setOnlySome}>
          Only some permissions
        </Check>
      </fieldset>
      {onlySome && (
        <fieldset>
          <legend>It may</legend>
          {held.anywhere.map((permission) => (
            <Check key={permission} checked={permissions.includes(permission)} onChange={(on) => setPermissions(toggled(permissions, permission, on))}>
              {permissionLabel(permission)}
            </Check>
          ))}
        </fieldset>
      )}
      {maker && !maker.signIn && <p className="muted">It also ends when the token that you signed in with does.</p>}
      {maker?.signIn && maker.expires && (
        <p className="muted">It goes on after you sign out, but not after {day(maker.expires)}, when your sign-in would end.</p>
      )}
    </FormDialog>
  );
}
