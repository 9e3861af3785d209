import { useState } from "react";
import { useSend } from "../data/api";
import { useViewer } from "../data/canis";
import { useDraft } from "../data/drafts";
import type { Found } from "../data/objects";
import { useSettings } from "../data/settings";
import { graphql } from "../generated";
import { linkTo } from "../route";
import { CopyCard } from "../ui/copy-card";
import { FormDialog, Opens } from "../ui/dialog";
import { TextField } from "../ui/fields";
import { Card } from "../ui/page";
import { moment } from "../words";
import { ChangeId, Suspension } from "./life";

const CreateSignInLink = graphql(`
  mutation CreateSignInLink($user: ID!) { createSignInLink(user: $user) { secret expires } }
`);

const UpdateAccount = graphql(`
  mutation UpdateAccount($id: ID!, $name: String, $email: String) { updateUser(id: $id, name: $name, email: $email) { id } }
`);

/** What those who run the site can do with somebody's account. */
export function Account({ user, name }: { user: Found & { service: boolean; suspended: boolean }; name: string }) {
  const viewer = useViewer();
  const offersLink = useSettings().signInLinks && user.id !== viewer.id && !user.service && !user.suspended;
  const send = useSend();
  const [link, setLink] = useState<{ secret: string; expires: string } | null>();
  if (!viewer.permissions.site.includes("user.update")) return null;
  const makeLink = async () => setLink((await send(CreateSignInLink, { user: user.id }))?.createSignInLink);
  return (
    <>
      <Card
        title="Account"
        about={offersLink && `To let ${name} in, send them a sign-in link.`}
        actions={
          <>
            <Opens label="Change name or address">
              <Edit user={user} />
            </Opens>
            {user.id !== viewer.id && (
              <>
                <Opens label="Change sign-in id">
                  <ChangeId id={user.id} name={name} />
                </Opens>
                <Suspension id={user.id} name={name} suspended={user.suspended} />
              </>
            )}
            {offersLink && (
              <Opens className="primary" label="Make a sign-in link">
                <FormDialog title={`Make a sign-in link for ${name}?`} action="Make the link" done="Link made" onSubmit={makeLink}>
                  <p>Whoever opens it first is signed in as {name}, so send it to them alone. It replaces any earlier link of theirs.</p>
                </FormDialog>
              </Opens>
            )}
          </>
        }
      />
      {link && (
        <CopyCard
          title={`Send this link to ${name}`}
          about={`It is shown this once. It works one time, until ${moment(link.expires)}.`}
          text={linkTo("sign-in", { link: link.secret })}
          onDone={() => setLink(undefined)}
        />
      )}
    </>
  );
}

function Edit({ user }: { user: Found }) {
  const send = useSend();
  const [name, setName] = useDraft("name", user.name ?? "");
  const [email, setEmail] = useDraft("email", user.email ?? "");
  // An address that the viewer may not read shows as empty, and must not be cleared.
  const save = () => send(UpdateAccount, { id: user.id, name: name.trim(), email: email === (user.email ?? "") ? undefined : email.trim() });
  return (
    <FormDialog title="Change name or address" action="Save" done="Saved" onSubmit={save}>
      <TextField label="Name" required autoFocus value={name} onChange={setName} />
      <TextField label="Email address (optional)" inputMode="email" hint="Invitations to it will reach them." value={email} onChange={setEmail} />
    </FormDialog>
  );
}
