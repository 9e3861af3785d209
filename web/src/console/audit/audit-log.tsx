import { Button } from "react-aria-components";
import { select, useData } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { useNames } from "../data/names";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { setParams, useRoute } from "../route";
import { Card, Page } from "../ui/page";
import { Paged, usePager } from "../ui/paged";
import { Picker } from "../ui/picker";
import { Entry, refsIn } from "./entry";

const Log = graphql(`
  query Log($organization: ID, $actor: ID, $object: ID, $first: Int!, $after: String) {
    auditLog(organization: $organization, actor: $actor, object: $object, first: $first, after: $after) {
      nodes { ...Logged }
      totalCount
      pageInfo { ...More }
    }
  }
`);

export function AuditLog() {
  const { organization } = useScope();
  const { treeTypes } = useCatalogue();
  const { actor, object } = useRoute().params;
  const pager = usePager([actor, object]);
  const loaded = select(useData(Log, { organization, actor, object, ...pager.page }), (data) => data.auditLog);
  const name = useNames(loaded.data?.nodes.flatMap(refsIn) ?? []);
  const filtered = Boolean(actor ?? object);
  return (
    <Page
      title="Audit log"
      about="Who changed what, newest first."
      actions={filtered && <Button onPress={() => setParams({ actor: null, object: null })}>Clear the filters</Button>}
    >
      <div className="card form columns">
        <Picker label="Changed by" types={["user"]} value={actor} onChange={(ref) => setParams({ actor: ref })} />
        <Picker
          label="About"
          types={["user", ...treeTypes.filter((type) => type !== "user")]}
          value={object}
          onChange={(ref) => setParams({ object: ref })}
        />
      </div>
      <Card>
        <Paged loaded={loaded} pager={pager} empty={filtered ? "No change matches these filters." : "Nothing has changed yet."}>
          {(entries) => (
            <ol className="log" aria-label="Changes">
              {entries.map((entry) => (
                <Entry key={entry.id} entry={entry} name={name} />
              ))}
            </ol>
          )}
        </Paged>
      </Card>
    </Page>
  );
}
