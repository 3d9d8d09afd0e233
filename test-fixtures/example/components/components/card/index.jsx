export const Card = (props) => <article className="card" {...props} />;
