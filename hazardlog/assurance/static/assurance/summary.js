// A large project's home page does not wait for its checks.
const place = document.querySelector("[data-checks-url]");
const response = await fetch(place.dataset.checksUrl, { redirect: "error" }).catch(() => null);
if (response?.ok) place.outerHTML = await response.text();
else place.textContent = place.dataset.failed;
