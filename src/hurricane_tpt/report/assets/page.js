// What the page does beside its explorer: it enlarges a figure, and unfolds the target of a link.
"use strict";

{
  const viewer = document.getElementById("viewer");
  const frame = viewer.querySelector(".frame");
  for (const link of document.querySelectorAll("a.enlarge")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      frame.replaceChildren(link.querySelector("img").cloneNode());
      viewer.showModal();
      frame.scrollTo(0, 0);
      frame.focus();
    });
  }
  viewer.addEventListener("click", () => viewer.close());

  const unfold = (hash) => {
    const target = document.getElementById(decodeURIComponent(hash.slice(1)));
    for (let fold = target?.closest("details"); fold; fold = fold.parentElement.closest("details")) {
      fold.open = true;
    }
  };
  for (const link of document.querySelectorAll("a[href^='#']")) {
    link.addEventListener("click", () => unfold(link.hash));
  }
  unfold(location.hash);
}
