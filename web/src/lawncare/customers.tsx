import { useQuery } from "@apollo/client/react";
import { graphql } from "./generated";
import { nodesOf, Section } from "./parts";

const AllCustomers = graphql(`
  query AllCustomers {
    customers(orderBy: { field: NAME }) {
      edges {
        node {
          id
          name
          address
          organizationID
        }
      }
    }
  }
`);

/** Every user may read the customers in their association's neighbourhood, so only the rows tell who has any. */
export function Customers() {
  const { data, error } = useQuery(AllCustomers);
  const customers = nodesOf(data?.customers);
  if (customers.length === 0 && !error) return null;
  return (
    <Section title="Customers" error={error}>
      <div className="cards">
        {customers.map((customer) => (
          <article key={customer.id}>
            <h3>{customer.name}</h3>
            <small>
              {customer.address} · with {customer.organizationID}
            </small>
          </article>
        ))}
      </div>
    </Section>
  );
}
