/* global print */
// For Rhino: objects, closures, strings, regular expressions and JSON.
var state = 1;
function random(limit) {
  state = (state * 16807) % 2147483647;
  return state % limit;
}

var words = [];
for (var i = 0; i < 5000; i++) words.push('w' + random(700).toString(36) + (random(4) ? '' : 'ing'));

var counts = {};
words
  .join(' ')
  .replace(/(\w+)ing\b/g, '$1')
  .split(' ')
  .forEach(function (word) {
    counts[word] = (counts[word] || 0) + 1;
  });

var ranked = Object.keys(JSON.parse(JSON.stringify(counts))).sort(function (a, b) {
  return counts[b] - counts[a] || (a < b ? -1 : 1);
});
print(ranked.length, ranked.slice(0, 10));
