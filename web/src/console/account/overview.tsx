import { useViewer } from "../../shared/viewer";
import { select, useData } from "../data/api";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { PermissionList } from "../roles/permission-list";
import { Card, Page } from "../ui/page";
import { Await, Empty } from "../ui/states";
import { ReceivedInvitations } from "./received-invitations";

const Welcome = graphql(`
  query Welcome {
    viewer {
      user { name }
      invitations { ...Received }
    }
  }
`);

export function Overview() {
  const { profile, permissions } = useViewer();
  const scope = useScope();
  const loaded = select(useData(Welcome, {}), (data) => data.viewer);
  const elsewhere = permissions.anywhere.filter((permission) => !scope.has(permission));
  const userName = loaded.data?.user?.name;
  return (
    <Page
      title="Overview"
      about={[userName && `Welcome, ${userName}.`, profile && `You are acting as ${profile.label}.`].filter(Boolean).join(" ")}
    >
      <Await loaded={loaded}>{({ invitations }) => <ReceivedInvitations invitations={invitations} />}</Await>
      {scope.permissions.length > 0 && (
        <Card title={`What you may do ${scope.organization ? `in ${scope.name}` : "on the whole site"}`}>
          <PermissionList permissions={scope.permissions} />
        </Card>
      )}
      {elsewhere.length > 0 && (
        <Card
          title={scope.permissions.length > 0 ? "What you may do elsewhere" : "What you may do"}
          about="Each of these holds in at least one place, such as an organization or your own account, or only for objects that meet a condition."
        >
          <PermissionList permissions={elsewhere} />
        </Card>
      )}
      {permissions.anywhere.length === 0 && (
        <Card>
          <Empty>You have no access yet. When somebody invites you, the invitation shows here.</Empty>
        </Card>
      )}
    </Page>
  );
}
