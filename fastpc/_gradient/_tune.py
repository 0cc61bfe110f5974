T = dict(floor=0.1, stiff=1.0, safety=1.0, wsm=0.35, plain=0.7, art=0.36, suff=0.25, pow1=6, pow2=2, rew=1.9, kappa=1.0, inner=0.3, tall=3.0, q0=2.0, qlo=0.5, qhi=2.0, qv=0.3, tight=1, shrink=1.0, aim=0.85, debug=0, bits=1.0, first=0.15, gap1=4.0, j0=0)
T.update(guide=1e-4, gwork=3000, near=10, alien=0)
