export const Button = (props) => <button className="button" {...props} />;
