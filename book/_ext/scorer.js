// Sphinx ranks names from the API above all prose. A reader who searches for a term wants it explained.
var Scorer = {
  objNameMatch: 4,
  objPartialMatch: 1,
  objPrio: {},
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
  // A section that has the term as its heading comes before pages that merely use it in one.
  // Among equals, the page that comes earlier in the book comes first.
  score: ([page, , anchor, , score]) => score + (anchor ? 1 : 0) - placeInBook(page) / 1000,
};

function placeInBook(page) {
  const links = [...document.querySelectorAll(".bd-docs-nav a")];
  return links.findIndex((link) => link.pathname.endsWith(`/${page}.html`));
}

// Sphinx indexes numbers, and yet drops them from a query.
const parseWords = Search._parseQuery;
Search._parseQuery = (query) => {
  const parsed = parseWords(query);
  const [, searchTerms] = parsed;
  for (const word of splitQuery(query)) if (/^\d+$/.test(word)) searchTerms.add(word);
  return parsed;
};

// The entries that search.py adds have their page's title, so only the best of a page is shown.
const findAll = Search._performSearch;
Search._performSearch = (...query) =>
  findAll(...query).filter(
    ([page, title], i, all) => i === all.findLastIndex((other) => other[0] === page && other[1] === title),
  );
