import { useQuery } from "@apollo/client/react";
import { graphql } from "./generated";
import { day, nodesOf, Section } from "./parts";

const LatestNewsletters = graphql(`
  query LatestNewsletters {
    newsletters(first: 6, orderBy: { field: PUBLISHED_AT, direction: DESC }) {
      edges {
        node {
          id
          subject
          body
          publishedAt
          organization {
            id
            name
          }
        }
      }
    }
  }
`);

export function Newsletters() {
  const { data, error } = useQuery(LatestNewsletters);
  return (
    <Section title="Newsletters" error={error}>
      <div className="cards">
        {nodesOf(data?.newsletters).map((letter) => (
          <article key={letter.id}>
            <h3>{letter.subject}</h3>
            <small>{[letter.organization?.name, day(letter.publishedAt)].filter(Boolean).join(" · ")}</small>
            <p>{letter.body}</p>
          </article>
        ))}
      </div>
    </Section>
  );
}
