(defprotocol Shape (area [this]))
(defrecord Square [side] Shape (area [_] (* side side)))
(defmulti describe class)
(defmethod describe Number [n] (str "number " n))
(defmethod describe :default [x] (str "other " x))

(println (reduce + (map (comp area ->Square) (range 20000))))
(println (map describe [1/3 "text" 10000000000000000000N]))
(println (into (sorted-map) (frequencies "mississippi")))

(let [account (ref 0)]
  (run! deref (doall (for [_ (range 4)] (future (dotimes [_ 50] (dosync (alter account inc)))))))
  (println @account))
(println (.toString (proxy [Object] [] (toString [] "proxied"))))
(println (try ((fn [x] (.charAt x 9)) "reflective") (/ 1 0) (catch ArithmeticException e (.getMessage e))))
(shutdown-agents)
