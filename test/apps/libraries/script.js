/* global java, print */
function sieve(limit) {
  var composite = [];
  var primes = [];
  for (var n = 2; n < limit; n++) {
    if (composite[n]) continue;
    primes.push(n);
    for (var multiple = n * n; multiple < limit; multiple += n) composite[multiple] = true;
  }
  return primes;
}

function fibonacci(n) {
  return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

print(sieve(30000).length, fibonacci(21));
print(JSON.stringify({ words: 'to be or not'.split(/\s+/).sort(), third: 1 / 3, date: new Date(0).toISOString() }));

var list = new java.util.ArrayList(['pear', 'fig', 'apple']);
java.util.Collections.sort(list, (a, b) => a.length - b.length);
print(list);
var task = new java.util.TimerTask({ run: () => print('adapted') });
task.run();
try {
  list.get(7);
} catch (error) {
  print(error.name, error.message, error.lineNumber);
}
