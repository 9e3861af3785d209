import { useData } from "../data/api";
import { useCan, useViewer } from "../data/canis";
import { useCatalogue } from "../data/catalogue";
import { nameOf, usePlainName } from "../data/names";
import { kindOf } from "../data/objects";
import { useScope, useTypesHere } from "../data/scope";
import { graphql } from "../generated";
import { go, setParams, useRoute } from "../route";
import { Page } from "../ui/page";
import { Await } from "../ui/states";
import { idOf, inSentence, site, typeOf } from "../words";
import { Access } from "./access";
import { Attributes } from "./attributes";
import { DeleteCard, ObjectActions } from "./changes";
import { CreateObject } from "./create";
import { ObjectList } from "./object-list";

const OneObject = graphql(`
  query OneObject($id: ID!) {
    node(id: $id) {
      ...Named
      ... on Organization { above: parent { ...Named } attributes { name values } viewerAccess { permissions } }
      ... on Team { above: organization { ...Named } attributes { name values } viewerAccess { permissions } }
      ... on Resource { holder: parent { ...Named } attributes { name values } viewerAccess { permissions } }
      ... on User { attributes { name values } viewerAccess { permissions } }
    }
  }
`);

export function Objects() {
  const scope = useScope();
  const onSite = useViewer().permissions.site;
  const plain = usePlainName();
  const { typeLabel } = useCatalogue();
  const id = useRoute().params.id ?? scope.id;
  const isObject = id !== site && idOf(id) !== "*";
  const loaded = useData(OneObject, { id });
  const node = loaded.data?.node;
  const parent = node && ("above" in node ? node.above : "holder" in node ? node.holder : undefined);
  const permissions = node && "viewerAccess" in node ? node.viewerAccess.permissions : [];
  const up = parent
    ? { href: scope.href("objects", { id: parent.id }), label: nameOf(parent) ?? plain(parent.id) }
    : id !== scope.id && { href: scope.href("objects"), label: scope.name };
  const object = { id, name: nameOf(node) ?? plain(id), permissions };
  const attributes = node && "attributes" in node ? node.attributes : undefined;
  return (
    <Page
      title={loaded.data ? object.name : "Records"}
      about={isObject && typeLabel(typeOf(id))}
      id={id}
      back={up}
      actions={node && <ObjectActions {...object} />}
    >
      <Await loaded={loaded}>
        {() => (
          <>
            {(node ?? id === site) && <Inside parent={id} permissions={id === site ? onSite : permissions} />}
            {attributes && <Attributes id={id} stored={attributes} permissions={permissions} />}
            <Access target={id} />
            {node && <DeleteCard {...object} onDeleted={() => go(up && id !== scope.id ? up.href : "#/")} />}
          </>
        )}
      </Await>
    </Page>
  );
}

function Inside({ parent, permissions }: { parent: string; permissions: string[] }) {
  const { types } = useTypesHere();
  const { href, has } = useScope();
  const can = useCan();
  const asked = useRoute().params.type;
  const below = types.filter(
    (type) => type.inTree && (parent === site || type.parents.includes(typeOf(parent))) && can({ anywhere: `${kindOf(type.name)}.read` }),
  );
  const type = below.find(({ name }) => name === asked) ?? below[0];
  if (!type) return null;
  const label = inSentence(type.label);
  return (
    <ObjectList
      parent={parent}
      type={type.name}
      before={
        <select aria-label="Type" value={type.name} onChange={(event) => setParams({ type: event.target.value })}>
          {below.map((option) => (
            <option key={option.name} value={option.name}>
              {option.plural}
            </option>
          ))}
        </select>
      }
      after={
        <>
          {parent === site && has("grant.read") && (
            <a className="button" href={href("objects", { id: `${type.name}:*` })}>
              Access to every {label}
            </a>
          )}
          {permissions.includes(`${kindOf(type.name)}.create`) && <CreateObject type={type.name} parent={parent} />}
        </>
      }
    />
  );
}
